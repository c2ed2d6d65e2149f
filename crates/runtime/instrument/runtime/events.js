'use strict';
// What instrumented code calls. Each function takes the script's sid and the site's iid first.
//
// An operation with a `Pre` callback has three functions. `xPre` returns whether the analysis has changed
// anything. If so, `xChanged` carries the operation out; otherwise the code does so itself, and calls `x`.

const { fail, rethrow } = require('./errors.js');
const evaluate = require('./evaluate.js');
const { definitionOf, remember, runningFunction } = require('./functions.js');
const operators = require('./operators.js');
const primordials = require('./primordials.js');
const state = require('./state.js');

const { apply, construct, getOwnPropertyDescriptor, global, is } = primordials;
const { callbacks } = state;

// The bits of `flags`, for fields and operators, and then for calls.
const COMPUTED = 1, OP_ASSIGN = 2, METHOD_CALL = 4, SWITCH_CASE = 8;
const CONSTRUCTOR = 1, METHOD = 2;

/** What the last `Pre` or exit callback has returned. @type {any} */
let change;

/**
 * A callback that may replace one value.
 * @param {string} name
 * @returns {(sid: number, iid: number, value: unknown) => unknown}
 */
function replacing(name) {
  return (sid, iid, value) => {
    state.sid = sid;
    const answer = callbacks[name]?.(iid, value);
    return answer ? answer.result : value;
  };
}

/**
 * A callback that gets an operand, and may replace the result.
 * @param {string} name
 * @returns {(sid: number, iid: number, value: unknown, result: unknown) => unknown}
 */
function resulting(name) {
  return (sid, iid, value, result) => {
    state.sid = sid;
    const answer = callbacks[name]?.(iid, value, result);
    return answer ? answer.result : result;
  };
}

const CONSTRUCT_NOTHING = { __proto__: null, construct: () => CONSTRUCT_NOTHING };
/** @type {WeakMap<Function, true>} */
const constructors = new WeakMap();

/** A proxy can be constructed just if its target can, which tells without running it. @param {any} value */
function isConstructor(value) {
  if (primordials.weakGet(constructors, value)) return true;
  try {
    construct(new primordials.ConstructorProxy(value, CONSTRUCT_NOTHING), []);
  } catch {
    return false;
  }
  return Boolean(primordials.weakSet(constructors, value, true));
}

/**
 * Whether an exit callback's answer differs from what was going to happen.
 * @param {any} answer
 * @param {unknown} result
 * @param {any} thrown
 */
function changesOutcome(answer, result, thrown) {
  if (!answer) return false;
  change = answer;
  events.isBacktrack = Boolean(answer.isBacktrack);
  return events.isBacktrack || answer.wrappedExceptionVal !== thrown || Boolean(thrown) || !is(answer.returnVal, result);
}

/** @type {Record<string, any> & Record<`${string}${'Pre' | 'Changed'}`, (...args: any[]) => any>} */
const events = {
  directEval: evaluate.directEval,
  indirectEval: evaluate.indirectEval,
  functionText: evaluate.functionText,
  apply,
  construct,
  rethrow,
  isBacktrack: false,

  /** @param {number} sid @param {import('./state.js').Table} table */
  script(sid, table) {
    state.tables[sid] = table;
  },
  /** A global's value, if finding it runs no code. @param {string} name */
  peek(name) {
    const descriptor = getOwnPropertyDescriptor(global, name);
    return descriptor && getOwnPropertyDescriptor(descriptor, 'value')?.value;
  },
  /** @param {Function} declared @param {string} value */
  rename(declared, value) {
    primordials.defineProperty(declared, 'name', /** @type {PropertyDescriptor} */ ({ __proto__: null, value }));
    return declared;
  },
  /** @param {unknown} callee @param {string} text */
  callable(callee, text) {
    if (typeof callee !== 'function') fail(`${text} is not a function`, events.callable);
    if (state.tracksCallee) state.callee = callee;
    return callee;
  },
  /** @param {unknown} callee @param {string} text */
  constructible(callee, text) {
    if (!isConstructor(callee)) fail(`${text} is not a constructor`, events.constructible);
    if (state.tracksCallee) state.callee = callee;
    return callee;
  },

  invokeFunPre(sid, iid, f, base, args, flags) {
    state.sid = sid;
    const at = definitionOf(state.needsDefinitions ? f : undefined);
    const seen = flags === METHOD ? base : global;
    if (state.tracksCallee) {
      state.base = base;
      state.args = args;
    }
    change = callbacks.invokeFunPre?.(iid, f, seen, args, flags === CONSTRUCTOR, flags === METHOD, at.iid, at.sid);
    return Boolean(change) && (change.skip || change.f !== f || change.base !== seen || change.args !== args);
  },
  invokeFunChanged(sid, iid, flags) {
    const { f, base, args, skip } = change;
    const receiver = flags === 0 && base === global ? undefined : base;
    const result = skip ? undefined : flags === CONSTRUCTOR ? construct(f, args) : apply(f, receiver, args);
    return events.invokeFun(sid, iid, f, base, args, result, flags);
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {unknown} f
   * @param {unknown} base
   * @param {unknown[]} args
   * @param {unknown} result
   * @param {number} flags
   */
  invokeFun(sid, iid, f, base, args, result, flags) {
    state.sid = sid;
    const at = definitionOf(state.needsDefinitions ? f : undefined);
    const seen = flags === METHOD ? base : (base ?? global);
    const answer = callbacks.invokeFun?.(iid, f, seen, args, result, flags === CONSTRUCTOR, flags === METHOD, at.iid, at.sid);
    return answer ? answer.result : result;
  },

  getFieldPre(sid, iid, base, offset, flags) {
    state.sid = sid;
    change = callbacks.getFieldPre?.(iid, base, offset, (flags & COMPUTED) > 0, (flags & OP_ASSIGN) > 0, (flags & METHOD_CALL) > 0);
    return Boolean(change) && (change.skip || !is(change.base, base) || !is(change.offset, offset));
  },
  getFieldChanged(sid, iid, flags) {
    const { base, offset, skip } = change;
    return events.getField(sid, iid, base, offset, skip ? undefined : base[offset], flags);
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {unknown} base
   * @param {unknown} offset
   * @param {unknown} value
   * @param {number} flags
   */
  getField(sid, iid, base, offset, value, flags) {
    state.sid = sid;
    const answer = callbacks.getField?.(iid, base, offset, value, (flags & COMPUTED) > 0, (flags & OP_ASSIGN) > 0, (flags & METHOD_CALL) > 0);
    return answer ? answer.result : value;
  },

  putFieldPre(sid, iid, base, offset, value, flags) {
    state.sid = sid;
    change = callbacks.putFieldPre?.(iid, base, offset, value, (flags & COMPUTED) > 0, (flags & OP_ASSIGN) > 0);
    return Boolean(change) && (change.skip || !is(change.base, base) || !is(change.offset, offset) || !is(change.val, value));
  },
  putFieldChanged(sid, iid, flags) {
    const { base, offset, val, skip } = change;
    if (!skip) primordials.set(base === undefined || base === null ? base : Object(base), offset, val, base);
    return events.putField(sid, iid, base, offset, val, val, flags);
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {unknown} base
   * @param {unknown} offset
   * @param {unknown} value
   * @param {unknown} result
   * @param {number} flags
   */
  putField(sid, iid, base, offset, value, result, flags) {
    state.sid = sid;
    const answer = callbacks.putField?.(iid, base, offset, value, (flags & COMPUTED) > 0, (flags & OP_ASSIGN) > 0);
    return answer ? answer.result : result;
  },

  binaryPre(sid, iid, op, left, right, flags) {
    state.sid = sid;
    change = callbacks.binaryPre?.(iid, op, left, right, (flags & OP_ASSIGN) > 0, (flags & SWITCH_CASE) > 0, (flags & COMPUTED) > 0);
    return Boolean(change) && (change.skip || change.op !== op || !is(change.left, left) || !is(change.right, right));
  },
  binaryChanged(sid, iid, flags) {
    const { op, left, right, skip } = change;
    return events.binary(sid, iid, op, left, right, skip ? undefined : operators.binary[op](left, right), flags);
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {string} op
   * @param {unknown} left
   * @param {unknown} right
   * @param {unknown} result
   * @param {number} flags
   */
  binary(sid, iid, op, left, right, result, flags) {
    state.sid = sid;
    const answer = callbacks.binary?.(iid, op, left, right, result, (flags & OP_ASSIGN) > 0, (flags & SWITCH_CASE) > 0, (flags & COMPUTED) > 0);
    return answer ? answer.result : result;
  },

  unaryPre(sid, iid, op, left) {
    state.sid = sid;
    change = callbacks.unaryPre?.(iid, op, left);
    return Boolean(change) && (change.skip || change.op !== op || !is(change.left, left));
  },
  unaryChanged(sid, iid) {
    const { op, left, skip } = change;
    return events.unary(sid, iid, op, left, skip ? undefined : operators.unary[op](left));
  },
  /** @param {number} sid @param {number} iid @param {string} op @param {unknown} left @param {unknown} result */
  unary(sid, iid, op, left, result) {
    state.sid = sid;
    const answer = callbacks.unary?.(iid, op, left, result);
    return answer ? answer.result : result;
  },

  /** @param {number} sid @param {number} iid @param {unknown} value */
  conditional(sid, iid, value) {
    state.sid = sid;
    const answer = callbacks.conditional?.(iid, value);
    return answer ? answer.result : value;
  },
  /** @param {number} sid @param {number} iid @param {unknown} value @param {boolean} hasAccessors */
  literal(sid, iid, value, hasAccessors) {
    state.sid = sid;
    const answer = callbacks.literal?.(iid, value, hasAccessors);
    return answer ? answer.result : value;
  },
  /**
   * The function's own site comes right after that of its literal.
   * @param {number} sid
   * @param {number} iid
   * @param {Function} closure
   */
  closure(sid, iid, closure) {
    if (state.tracksCallee) remember(sid, iid + 4, closure);
    return events.literal(sid, iid, closure, false);
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {string} name
   * @param {unknown} value
   * @param {boolean} isGlobal
   * @param {boolean} isScriptLocal
   */
  read(sid, iid, name, value, isGlobal, isScriptLocal) {
    state.sid = sid;
    const answer = callbacks.read?.(iid, name, value, isGlobal, isScriptLocal);
    return answer ? answer.result : value;
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {string} name
   * @param {unknown} value
   * @param {unknown} old
   * @param {boolean} isGlobal
   * @param {boolean} isScriptLocal
   */
  write(sid, iid, name, value, old, isGlobal, isScriptLocal) {
    state.sid = sid;
    const answer = callbacks.write?.(iid, name, value, old, isGlobal, isScriptLocal);
    return answer ? answer.result : value;
  },
  /**
   * @param {number} sid
   * @param {number} iid
   * @param {string} name
   * @param {unknown} value
   * @param {boolean} isArgument
   * @param {number} index
   * @param {boolean} isCaught
   */
  declare(sid, iid, name, value, isArgument, index, isCaught) {
    state.sid = sid;
    const answer = callbacks.declare?.(iid, name, value, isArgument, index, isCaught);
    return answer ? answer.result : value;
  },
  /** @param {number} sid @param {number} iid @param {unknown} value */
  endExpression(sid, iid, value) {
    state.sid = sid;
    callbacks.endExpression?.(iid);
    return value;
  },
  /** @param {number} sid @param {number} iid */
  statement(sid, iid) {
    state.sid = sid;
    callbacks.statement?.(iid);
  },
  forinObject: replacing('forinObject'),
  return: replacing('_return'),
  throw: replacing('_throw'),
  with: replacing('_with'),
  template: resulting('template'),
  awaitPre: replacing('awaitPre'),
  awaitPost: resulting('awaitPost'),
  yieldPre: replacing('yieldPre'),
  yieldPost: resulting('yieldPost'),
  /** @param {number} sid @param {number} iid @param {unknown} specifier @param {boolean} isDynamic */
  importModule(sid, iid, specifier, isDynamic) {
    state.sid = sid;
    callbacks.importModule?.(iid, specifier, isDynamic);
    return specifier;
  },
  dynamicImport: (/** @type {number} */ sid, /** @type {number} */ iid, /** @type {unknown} */ specifier) => events.importModule(sid, iid, specifier, true),

  /** @param {number} sid @param {number} iid @param {unknown} named @param {unknown} receiver @param {unknown} args */
  functionEnter(sid, iid, named, receiver, args) {
    state.sid = sid;
    callbacks.functionEnter?.(iid, state.tracksCallee ? runningFunction(sid, iid, named, receiver) : undefined, receiver, args);
  },
  /** @param {number} sid @param {number} iid @param {unknown} result @param {unknown} thrown */
  functionExit(sid, iid, result, thrown) {
    state.sid = sid;
    return changesOutcome(callbacks.functionExit?.(iid, result, thrown), result, thrown);
  },
  /** @param {number} sid @param {number} iid */
  scriptEnter(sid, iid) {
    state.sid = sid;
    callbacks.scriptEnter?.(iid, state.tables[sid]?.file, state.tables[sid]?.file);
  },
  /** @param {number} sid @param {number} iid @param {unknown} result @param {unknown} thrown */
  scriptExit(sid, iid, result, thrown) {
    state.sid = sid;
    return changesOutcome(callbacks.scriptExit?.(iid, thrown), result, thrown);
  },
  /** Ends a function as its exit callback wants. */
  outcome() {
    if (change.wrappedExceptionVal) rethrow(change.wrappedExceptionVal.exception);
    return change.returnVal;
  },
};

module.exports = events;
