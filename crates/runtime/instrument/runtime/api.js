'use strict';
// `J$`, the object through which analyses register and look things up.

const { apply, functionText } = require('./primordials.js');
const { describe, rangeOf } = require('./scripts.js');
const smemory = require('./smemory.js');
const state = require('./state.js');

/** The callbacks for which code has to be instrumented. */
const HOOKS = `invokeFunPre invokeFun literal forinObject declare getFieldPre getField putFieldPre putField read write _return
  _throw _with functionEnter functionExit scriptEnter scriptExit binaryPre binary unaryPre unary conditional endExpression
  statement template awaitPre awaitPost yieldPre yieldPost importModule`.split(/\s+/);
const CALLBACKS = [...HOOKS, 'instrumentCodePre', 'instrumentCode', 'endExecution', 'onReady'];

/** The analyses, in the order of loading. @type {Record<string, any>[]} */
const analyses = [];

/** Each gets the same arguments, and the last one's answer counts. @param {Function[]} bound */
function chain(bound) {
  if (bound.length === 1) return bound[0];
  return function () {
    let answer;
    for (let index = 0; index < bound.length; index++) answer = apply(bound[index], undefined, arguments);
    return answer;
  };
}

/** @param {Function | undefined} callback @param {Function} last Its answer does not count. */
function followedBy(callback, last) {
  return function () {
    const answer = callback && apply(callback, undefined, arguments);
    apply(last, undefined, arguments);
    return answer;
  };
}

/**
 * Whether some analysis's callback can see its argument at `position`.
 * @param {string} name
 * @param {number} position
 */
function takes(name, position) {
  const sees = (/** @type {Function} */ callback) => callback.length > position || /\barguments\b|\.\.\.|\[native code\]/.test(functionText(callback));
  return analyses.some((analysis) => typeof analysis[name] === 'function' && sees(analysis[name]));
}

/** Puts the callbacks of all analyses in force. Analyses may add theirs after assigning the object. */
function connect() {
  for (const name of CALLBACKS) {
    const having = analyses.filter((analysis) => typeof analysis[name] === 'function');
    const callback = having.length ? chain(having.map((analysis) => analysis[name].bind(analysis))) : undefined;
    const whole = state.closing[name] ? followedBy(callback, state.closing[name]) : callback;
    // An assignment by a computed key would turn the object into a slow dictionary.
    if (whole) Object.defineProperty(state.callbacks, name, { value: whole, writable: true });
  }
  state.needsDefinitions = takes('invokeFunPre', 6) || takes('invokeFun', 7);
  state.tracksCallee = takes('functionEnter', 1);
}

/** The hooks that the instrumenter has to emit. */
function hooks() {
  // The running function is best told by the call that has just been made.
  return HOOKS.filter((name) => state.callbacks[name] || (name === 'invokeFun' && state.tracksCallee));
}

/** Whether some callback takes more than the iid. */
const seesValues = () => HOOKS.some((name) => takes(name, 1));

/** Jalangi2's form of a script's table. @param {number} sid */
function sourceMap(sid) {
  const { file, source, sites, evaluatedAt } = state.tables[sid];
  /** @type {Record<string | number, unknown>} */
  const map = { originalCodeFileName: file, instrumentedCodeFileName: file, code: source };
  map.nBranches = 2 * sites.filter((site) => site[4] === 'branch').length;
  if (evaluatedAt) [map.evalSid, map.evalIid] = evaluatedAt;
  for (let iid = 4; iid < 4 * (sites.length + 1); iid++) if ((iid & 3) < 3) map[iid] = rangeOf(sid, iid);
  return map;
}

/** @type {Record<number, unknown>} */
const sourceMaps = {};

/**
 * Whether reading or writing a property would run an accessor.
 * @param {unknown} base
 * @param {PropertyKey} key
 * @param {boolean} isGetter
 */
function hasGetterSetter(base, key, isGetter) {
  for (let holder = base ?? null; holder !== null; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return Boolean(isGetter ? descriptor.get : descriptor.set);
  }
  return false;
}

const api = {
  ...require('./annotated.js'),
  // Jalangi2 does not document these two, but its analyses use them.
  Constants: { isBrowser: typeof process === 'undefined', SPECIAL_PROP: '*J$*', HOP: Object.hasOwn, hasGetterSetter },
  Config: { MAX_BUF_SIZE: 64000 },
  get analysis() {
    return analyses.at(-1);
  },
  set analysis(analysis) {
    if (analysis && !analyses.includes(analysis)) analyses.push(analysis);
    connect();
  },
  get sid() {
    return state.sid;
  },
  get smap() {
    for (const sid in state.tables) sourceMaps[sid] ??= sourceMap(Number(sid));
    return sourceMaps;
  },
  get smemory() {
    return smemory.enable(analyses, connect);
  },
  /** @type {Record<string, string>} */
  initParams: {},
  /** @param {number} iid */
  getGlobalIID: (iid) => `${state.sid}:${iid}`,
  /** @param {number | string} sid Or a global iid. @param {number} [iid] */
  iidToLocation(sid, iid) {
    const [first, second] = `${sid}`.split(':');
    return describe(Number(first), iid ?? Number(second));
  },
  /** @param {unknown} text */
  log: (text) => console.log(text),
};

module.exports = { CALLBACKS, analyses, api, connect, hooks, seesValues };
