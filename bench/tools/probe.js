// Preloaded into an observed run: notes each function entered and the frame that V8 says called it.
const fs = require('node:fs');

/** @type {Set<string>} */
const entries = new Set();

/**
 * @param {Function} boundary
 * @returns {NodeJS.CallSite[]}
 */
function framesAbove(boundary) {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  Error.stackTraceLimit = 5;
  /** @type {{ stack?: unknown }} */
  const holder = {};
  Error.captureStackTrace(holder, boundary);
  const frames = holder.stack;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  // Inside the program's own prepareStackTrace hook, V8 gives a string instead.
  return Array.isArray(frames) ? frames : [];
}

/** @param {number} id */
function enter(id) {
  // Built-ins such as forEach have no file: the caller is the first frame beyond them.
  const caller = framesAbove(enter).slice(1).find((frame) => frame.getFileName() || frame.isEval());
  const file = caller && !caller.isAsync() && !caller.isEval() ? caller.getFileName() : '';
  entries.add(`${id}\t${file}\t${file ? caller?.getPosition() : 0}`);
}

Object.defineProperty(globalThis, '__enter', { value: enter });
process.on('exit', () => fs.writeFileSync(String(process.env.PROBE_OUT), [...entries].join('\n')));
