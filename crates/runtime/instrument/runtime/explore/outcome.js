'use strict';
// Calls the function, and says how that has ended.

const { inspect, types } = require('node:util');

/**
 * @typedef {{ kind: 'returns' | 'throws' | 'exits' | 'hangs' | 'waits', value?: unknown, isAsync?: boolean, isLate?: boolean }} Ending
 */

/** How long to wait for a promise, in milliseconds. */
const LONGEST_WAIT = 1000;
const LONGEST_LITERAL = 2000;
const { setTimeout, clearTimeout, setImmediate } = globalThis;

/** Ends the call that is under way. @type {(ending: Ending) => void} */
let end = () => {};

/** @param {object} halt What is thrown into code that has to stop. @param {() => void} stop Makes it stop. */
function guardProcess(halt, stop) {
  process.exit = (code) => {
    end({ kind: 'exits', value: Number(code ?? process.exitCode ?? 0) });
    stop();
    throw halt;
  };
  process.on('uncaughtException', (value) => end(value === halt ? { kind: 'hangs' } : { kind: 'throws', value, isLate: true }));
}

/** @param {() => unknown} call @param {object} halt @returns {Promise<Ending>} */
function finish(call, halt) {
  return new Promise((resolve) => {
    /** @type {NodeJS.Timeout | undefined} */
    let timer;
    // The first one counts. An error that a callback throws right afterwards comes before a result.
    end = (ending) => {
      clearTimeout(timer);
      if (ending.kind === 'returns') setImmediate(resolve, ending);
      else resolve(ending);
    };
    const own = end;
    const fail = (/** @type {unknown} */ value, isAsync = true) => own(value === halt ? { kind: 'hangs' } : { kind: 'throws', value, isAsync });
    try {
      const result = call();
      if (!types.isPromise(result)) return own({ kind: 'returns', value: result });
      timer = setTimeout(own, LONGEST_WAIT, { kind: 'waits' });
      return void result.then((value) => own({ kind: 'returns', value, isAsync: true }), fail);
    } catch (error) {
      return fail(error, false);
    }
  });
}

/** JavaScript for a value that is deeply equal, if there is such. @param {any} value @returns {string | undefined} */
function literalOf(value, depth = 0) {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object(value) !== value) return typeof value === 'symbol' ? undefined : inspect(value);
  const isList = Array.isArray(value);
  const keys = Reflect.ownKeys(value).filter((key) => !isList || key !== 'length');
  const isPlain = Object.getPrototypeOf(value) === (isList ? Array : Object).prototype && (!isList || keys.join() === [...value.keys()].join());
  if (!isPlain || depth > 4 || keys.length > 50 || (!isList && Object.prototype.toString.call(value) !== '[object Object]')) return undefined;
  const parts = keys.map((key) => {
    const own = Object.getOwnPropertyDescriptor(value, key);
    const text = typeof key === 'string' && key !== '__proto__' && own?.enumerable && 'value' in own ? literalOf(own.value, depth + 1) : undefined;
    return text && !isList ? `${/^[a-z_]\w*$/i.test(String(key)) ? String(key) : JSON.stringify(key)}: ${text}` : text;
  });
  if (parts.includes(undefined)) return undefined;
  return isList ? `[${parts.join(', ')}]` : parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}';
}

/** @param {Ending} ending */
function describe({ kind, value, isAsync = false, isLate = false }) {
  const [literal, error] = [literalOf(value), value instanceof Error ? value : undefined];
  return {
    kind,
    isAsync,
    isLate,
    type: Array.isArray(value) ? 'array' : typeof value,
    literal: literal && literal.length <= LONGEST_LITERAL ? literal : null,
    error: error ? [String(error.name), String(error.message)] : null,
  };
}

module.exports = { describe, finish, guardProcess };
