'use strict';
// Node runs this in place of the program. The binary reads the trace, and gives its parts as they are asked for.

const { writeFileSync } = require('node:fs');
const path = require('node:path');
const { compileFunction } = require('node:vm');
const { hooks, seesValues } = require('../api.js');
const state = require('../state.js');
const { intrinsics } = require('../tape/intrinsics.js');
const { play } = require('../tape/player.js');
const { setUp, whenReady } = require('./analyses.js');
const { exchange } = require('./instrumenter.js');

// A replay never returns to the event loop, so what an analysis prints must not wait for it.
for (const stream of [process.stdout, process.stderr]) Reflect.get(stream, '_handle')?.setBlocking?.(true);
const { channels } = setUp();

/** @param {object} question */
const ask = (question) => exchange(/** @type {number} */ (channels[0]), JSON.stringify(question));

/** Where text has last been given to `eval` or `Function`. @type {[sid: number, iid: number] | undefined} */
let evaluatedAt;
state.instrument = (_text, _form, at) => void (evaluatedAt = at);

/** The compiled scripts, by sid and strictness. @type {Map<string, () => any>} */
const compiled = new Map();

/** @param {number} sid @param {boolean} isStrict */
function compile(sid, isStrict) {
  const known = compiled.get(`${sid} ${isStrict}`);
  if (known) return known;
  const [{ code, table }, form] = JSON.parse(ask({ script: { sid, hooks: hooks().join() } }).toString());
  state.tables[sid] = table.file ? table : { ...table, evaluatedAt: evaluatedAt ?? [0, 0] };
  const text = form === 'module' ? `return function* () {'use strict';${code}\n}` : `${isStrict ? "'use strict';" : ''}${code}`;
  const body = compileFunction(text, [], { filename: table.file });
  const run = form === 'module' ? body() : body;
  compiled.set(`${sid} ${isStrict}`, run);
  return run;
}

/** Runs none of the program's code. @param {any} thrown */
function describe(thrown) {
  if (Object(thrown) !== thrown) return String(thrown);
  /** @param {any} holder @param {string} key @returns {string | undefined} */
  const text = (holder, key) => {
    const own = holder ? Object.getOwnPropertyDescriptor(holder, key)?.value : '';
    return typeof own === 'string' ? own : text(Object.getPrototypeOf(holder), key);
  };
  return [text(thrown, 'name'), text(thrown, 'message')].filter(Boolean).join(': ') || 'an object';
}

/** @param {object} outcome @returns {never} */
function end(outcome) {
  writeFileSync(path.join(__dirname, '../results/replay.json'), JSON.stringify(outcome));
  return process.exit(0);
}

/** @type {import('../tape/player.js').Host} */
const host = {
  compile,
  areObjectsSeen: seesValues(),
  finish(uncaught) {
    try {
      state.callbacks.endExecution?.();
    } catch (error) {
      console.error(error);
      process.exit(1);
    }
    return end({ finished: { uncaught: uncaught && describe(uncaught.thrown) } });
  },
  diverge: (cause, at, agreedAt, stray) => end({ diverged: { cause, at, agreedAt, thrown: stray && describe(stray.thrown) } }),
};

/** @type {import('../tape/decoder.js').Supply} */
const supply = {
  chunk: () => ask({ piece: null }),
  mentioned: () => new Float64Array(new Uint8Array(ask({ mentioned: null })).buffer),
  intrinsics: intrinsics(require),
};

whenReady(() => play(host, supply));
