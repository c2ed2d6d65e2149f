'use strict';
// For the task `this`: what is `this` where the API calls a function that it was given, and where has that value been
// seen?

const MOST_OBSERVATIONS = 300;
const LONGEST_TRACE = 3;
const { is } = Object;

/** @typedef {{ iid: number, isApi: boolean, operands: unknown[] }} Call The receiver, and then the arguments. */

/**
 * Whether a sloppy function gets `received` for `given`.
 * @param {unknown} given
 * @param {any} received
 * @param {boolean} isNew
 */
function isCoerced(given, received, isNew) {
  if (given === undefined || given === null) return received === globalThis;
  return isNew && Object(given) !== given && Object.getPrototypeOf(received) === Object.getPrototypeOf(given) && is(received.valueOf(), given);
}

/** Gives a function that ends a program's observations, and returns them. @param {any} J$ @param {Function} api */
function observe(J$, api) {
  /** @type {{ call?: Call, trace: number[], callback: number }[]} */
  let activations = [{ trace: [], callback: -1 }];
  /**
   * The latest value at each site, and the latest operands of each call.
   * @type {[Map<number, unknown>, Map<number, unknown[]>]}
   */
  const [values, calls] = [new Map(), new Map()];
  /** @type {WeakSet<object>} */
  let seen = new WeakSet([globalThis]);
  /** @type {{ value: unknown }[]} */
  let observations = [];
  const place = (/** @type {number} */ iid) => J$.iidToLocation(J$.sid, iid).slice(0, -1).split(':').slice(-4).map(Number);
  const see = (/** @type {any} */ value) => Object(value) === value && seen.add(value);
  /** @param {number} iid @param {unknown} value */
  function note(iid, value) {
    values.set(iid, value);
    see(value);
  }

  /** @param {number} iid @param {unknown} value */
  function observation(iid, value) {
    const { trace, callback } = activations[activations.length - 1];
    const isNew = Object(value) === value && !seen.has(/** @type {object} */ (value));
    /** @type {{ at: number[], operand: number | null, isExact: boolean }[]} */
    const sources = [];
    /** @type {(site: number, operand: number | null, given: unknown) => unknown} */
    const add = (site, operand, given) => (is(given, value) || isCoerced(given, value, isNew)) && sources.push({ at: place(site), operand, isExact: is(given, value) });
    values.forEach((given, site) => site !== iid && add(site, null, given));
    calls.forEach((operands, site) => operands.forEach((given, operand) => add(site, operand, given)));
    return { at: place(iid), trace: trace.map(place), callback, isNew, sources, value };
  }

  /** @type {import('../../../runtime/instrument/runtime/analysis.js').Analysis} */
  const analysis = {
    invokeFunPre(iid, f, base, args, isConstructor) {
      const operands = [base, ...args];
      operands.forEach(see);
      calls.set(iid, operands);
      activations[activations.length - 1].call = { iid, isApi: f === api && !isConstructor, operands };
    },
    invokeFun(iid, _f, _base, _args, result) {
      activations[activations.length - 1].call = undefined;
      note(iid, result);
    },
    functionEnter(_iid, f) {
      const { call, trace } = activations[activations.length - 1];
      activations.push({ trace: call ? [...trace, call.iid].slice(-LONGEST_TRACE) : [], callback: call?.isApi && f ? call.operands.indexOf(f) : -1 });
    },
    functionExit: () => void (activations.length > 1 && activations.pop()),
    read(iid, name, value) {
      const running = activations[activations.length - 1];
      if (name === 'this' && running.callback >= 0 && observations.length < MOST_OBSERVATIONS) {
        observations.push(observation(iid, value));
        running.callback = -1;
      }
      note(iid, value);
    },
    literal: note,
    getField: (iid, _base, _key, value) => note(iid, value),
  };
  J$.analysis = analysis;

  return (/** @type {unknown} */ top) => {
    const all = observations.map(({ value, ...rest }) => ({ ...rest, constants: [globalThis, undefined, null, top].map((it) => it === value) }));
    [activations, observations, seen] = [[{ trace: [], callback: -1 }], [], new WeakSet([globalThis])];
    values.clear();
    calls.clear();
    return all;
  };
}

module.exports = { observe };
