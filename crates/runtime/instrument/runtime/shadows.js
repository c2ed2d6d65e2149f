'use strict';
// Lets a shadow travel with a value, a primitive too, while the program keeps the value itself.
//
// Each activation has a stack of the values that its events have produced, and each variable and property
// has a cell. A cell counts only while it holds the value that the program sees. A value that has come by a
// way without events, such as destructuring or a promise, is *unexplained*, and the analysis says what it gets.

const { getOwnPropertyDescriptor, is, ownKeys } = require('./primordials.js');
const { api } = require('./api.js');
const { isObject } = require('./smemory.js');
const state = require('./state.js');

/** @template S @typedef {{ value: any, shadow: S | undefined }} Cell */
/** @template S @typedef {{ iid: number, callee: Cell<S>, base: Cell<S> | undefined, args: Cell<S>[] }} Call */

/**
 * A rule that gives a shadow may give `undefined` for none.
 * @template S
 * @typedef {object} Rules
 * @property {(iid: number, value: unknown, how: string) => S | undefined} arise For a literal, or an `undefined` that the language supplies.
 * @property {(iid: number, value: unknown) => S | undefined} unexplained
 * @property {(iid: number, operands: Cell<S>[], result: unknown) => S | undefined} derive For an operator or a template.
 * @property {(iid: number, base: Cell<S>, key: unknown, value: unknown, stored: Cell<S> | undefined, computedKey?: Cell<S>) => S | undefined} load
 * @property {(call: Call<S>, result: unknown, returned: Cell<S> | undefined) => S | undefined} result
 * @property {(call: Call<S>) => void} beforeCall
 * @property {(iid: number, base: Cell<S>, key: unknown) => void} [beforeAccess]
 * @property {(iid: number, code: string, operands: Cell<S>[]) => void} [beforeEvaluation]
 */

/** How far down the stack an operand is looked for. What lies above it is left over from tests. */
const REACH = 32;

/** An object as a key would have to be converted, which runs the program's code. @param {unknown} key */
const fieldName = (key) => (typeof key === 'number' ? `${key}` : key);

/** @template S @param {Cell<S> | undefined} cell @param {unknown} value */
const holding = (cell, value) => (cell && is(cell.value, value) ? cell : undefined);

/** @template S @param {Rules<S>} rules */
function follow(rules) {
  const { getFrame } = api.smemory;
  /**
   * @typedef {{ operands: Cell<S>[], variables: Map<string, Cell<S>>, call?: Call<S>, entry?: Call<S>, result?: Cell<S> }} Activation
   */
  /** @type {WeakMap<object, Activation>} */
  const activations = new WeakMap();
  /** @type {WeakMap<object, Map<unknown, Cell<S>>>} */
  const fields = new WeakMap();
  /** The call of instrumented code that is about to start. @type {Call<S> | undefined} */
  let starting;
  /** What the function that has just ended gave. @type {Cell<S> | undefined} */
  let returned;

  /** The one that binds `name`; by default the running one. */
  function activation(name = 'this') {
    const frame = getFrame(name);
    let found = activations.get(frame);
    if (!found) activations.set(frame, (found = { operands: [], variables: new Map() }));
    return found;
  }
  /** @param {number} iid @param {unknown} value @returns {Cell<S>} */
  const unexplained = (iid, value) => ({ value, shadow: rules.unexplained(iid, value) });
  /** @param {Cell<S>} cell */
  const push = (cell) => void activation().operands.push(cell);
  /** @param {number} iid @param {unknown} value */
  function pop(iid, value) {
    const { operands } = activation();
    for (let at = operands.length - 1; at >= 0 && at >= operands.length - REACH; at--) {
      if (is(operands[at].value, value)) return operands.splice(at, 1)[0];
    }
    return unexplained(iid, value);
  }
  /** @param {number} iid @param {unknown[]} values */
  const popAll = (iid, values) => values.toReversed().map((value) => pop(iid, value)).toReversed();
  /** @param {unknown} base @param {unknown} key @param {Cell<S>} cell */
  function store(base, key, cell) {
    if (!isObject(base)) return;
    if (!fields.has(base)) fields.set(base, new Map());
    fields.get(base)?.set(fieldName(key), cell);
  }
  /** @param {any} base @param {unknown} key @param {unknown} value */
  const stored = (base, key, value) => holding(fields.get(base)?.get(fieldName(key)), value);
  /** @param {number} iid @param {unknown[]} operands @param {unknown} value */
  const operate = (iid, operands, value) => push({ value, shadow: rules.derive(iid, popAll(iid, operands), value) });
  /**
   * @param {number} iid
   * @param {unknown} value
   * @param {Cell<S>} [other] Another operand, which may have the same value.
   */
  const peek = (iid, value, other) => activation().operands.findLast((cell) => cell !== other && is(cell.value, value)) ?? unexplained(iid, value);
  /** @param {number} iid @param {unknown} base @param {unknown} key */
  const access = (iid, base, key) => rules.beforeAccess?.(iid, peek(iid, base), key);

  /** @type {import('./analysis.js').Analysis} */
  const callbacks = {
    statement: () => void (activation().operands.length = 0),
    literal(iid, value) {
      for (const key of typeof value === 'object' && value !== null ? ownKeys(value).toReversed() : []) {
        const property = getOwnPropertyDescriptor(value, key);
        if (property?.enumerable && 'value' in property) store(value, key, pop(iid, property.value));
      }
      push({ value, shadow: rules.arise(iid, value, 'literal') });
    },
    read: (iid, name, value) => push(holding(activation(name).variables.get(name), value) ?? unexplained(iid, value)),
    write(iid, name, value) {
      const cell = pop(iid, value);
      activation(name).variables.set(name, cell);
      push(cell);
    },
    declare(iid, name, value, isArgument, index, isCaught) {
      const { entry, variables } = activation();
      if (isArgument && index < 0) entry?.args.forEach((cell, position) => store(value, position, cell));
      const isMissing = isArgument && entry && value === undefined && index >= entry.args.length;
      if (isMissing) variables.set(name, { value, shadow: rules.arise(iid, value, 'argument') });
      else if (isArgument || isCaught) variables.set(name, holding(entry?.args[index], value) ?? unexplained(iid, value));
      else variables.set(name, { value, shadow: rules.arise(iid, value, 'variable') });
    },
    getField(iid, base, key, value, isComputed, isOpAssign, isMethodCall) {
      const computedKey = isComputed ? pop(iid, key) : undefined;
      const holder = pop(iid, base);
      if (isOpAssign || isMethodCall) push(holder);
      push({ value, shadow: rules.load(iid, holder, key, value, stored(base, key, value), computedKey) });
    },
    putField(iid, base, key, value, isComputed, isOpAssign) {
      const cell = pop(iid, value);
      popAll(iid, isComputed && !isOpAssign ? [base, key] : [base]);
      store(base, key, cell);
      push(cell);
    },
    binary: (iid, _op, left, right, result) => operate(iid, [left, right], result),
    unary: (iid, _op, operand, result) => operate(iid, [operand], result),
    template: operate,
    invokeFunPre(iid, f, base, args, _isConstructor, isMethod, functionIid) {
      const call = { iid, args: popAll(iid, args), callee: pop(iid, f), base: isMethod ? pop(iid, base) : undefined };
      [activation().call, starting] = [call, functionIid === undefined ? undefined : call];
      rules.beforeCall(call);
    },
    functionEnter() {
      [activation().entry, starting] = [starting, undefined];
    },
    _return(iid, value) {
      activation().result = pop(iid, value);
    },
    functionExit(iid, value) {
      returned = holding(activation().result, value) ?? { value, shadow: rules.arise(iid, value, 'end') };
    },
    invokeFun(iid, _f, _base, _args, value, _isConstructor, _isMethod, functionIid) {
      const { call } = activation();
      starting = undefined;
      if (call?.iid !== iid) return push(unexplained(iid, value));
      return push({ value, shadow: rules.result(call, value, functionIid === undefined ? undefined : holding(returned, value)) });
    },
    instrumentCodePre: (iid, code) => rules.beforeEvaluation?.(iid, code, activation().operands),
  };
  if (rules.beforeAccess) Object.assign(callbacks, { getFieldPre: access, putFieldPre: access });

  /** The cells of an array's items. @param {number} iid @param {unknown} list @returns {Cell<S>[]} */
  function itemsOf(iid, list) {
    if (state.isProxy(list) || !Array.isArray(list)) return [];
    const values = ownKeys(list).map((key) => [key, getOwnPropertyDescriptor(list, key)?.value]);
    return values.map(([key, value]) => stored(list, key, value) ?? unexplained(iid, value));
  }
  /**
   * The next function to start gets these arguments, although no instrumented code calls it.
   * @param {Cell<S>[]} args
   */
  const begin = (args) => void (starting = { iid: 0, callee: { value: undefined, shadow: undefined }, base: undefined, args });
  return { begin, callbacks, itemsOf, peek, forgetFields: (/** @type {object} */ object) => fields.delete(object) };
}

module.exports = { follow };
