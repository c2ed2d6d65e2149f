'use strict';
// Shadow values for users' analyses: `J$.withShadows`. An analysis sees and returns annotated values, and the
// program only ever gets the actual ones.

/** Unlike `instanceof`, this runs no proxy's trap. @type {WeakSet<any>} */
const annotatedValues = new WeakSet();

class AnnotatedValue {
  /** @param {unknown} actual @param {unknown} shadow */
  constructor(actual, shadow) {
    this.actual = actual;
    this.shadow = shadow;
    annotatedValues.add(this);
  }

  /** @param {unknown} value @returns {value is AnnotatedValue} */
  static is(value) {
    return annotatedValues.has(value);
  }
}

/** @param {unknown} value */
const actualOf = (value) => (AnnotatedValue.is(value) ? value.actual : value);
/** @param {unknown} value */
const shadowOf = (value) => (AnnotatedValue.is(value) ? value.shadow : undefined);
/** @param {import('./shadows.js').Cell<unknown>} cell */
const show = ({ value, shadow }) => (shadow === undefined ? value : new AnnotatedValue(value, shadow));

/** The operands of a call, by their positions in a callback. @param {import('./shadows.js').Call<unknown>} call */
const operandsOf = ({ callee, base, args }) => ({ 1: show(callee), 3: args.map(show), ...(base && { 2: show(base) }) });

/** The callbacks that make a value or take a call's operands. The rules below call them. */
const BY_RULES = new Set(['literal', 'binary', 'unary', 'template', 'getField', 'invokeFunPre', 'invokeFun']);
/** For each callback that only uses a value, the position of that value. @type {Record<string, number | undefined>} */
const OPERAND = { conditional: 1, _return: 1, _throw: 1, write: 2, putField: 3, getFieldPre: 1 };

/** @param {Record<string, any>} analysis */
function withShadows(analysis) {
  /** The event that is being followed. @type {{ name: string, args: unknown[] }} */
  let event;

  /**
   * Calls back with some arguments replaced, and gives the new shadow.
   * @param {Record<number, unknown>} annotated
   * @param {unknown} [shadow]
   */
  function ask(annotated, shadow) {
    const answer = analysis[event.name]?.(...Object.assign(event.args.slice(), annotated));
    return answer ? shadowOf(answer.result) : shadow;
  }

  // Required only now, since it needs `J$`, which needs this file.
  const { callbacks, peek } = require('./shadows.js').follow({
    arise: (_iid, _value, how) => (how === 'literal' ? ask({}) : undefined),
    unexplained: () => undefined,
    derive: (_iid, operands) => ask(event.name === 'template' ? { 1: operands.map(show) } : Object.fromEntries(operands.map((cell, index) => [2 + index, show(cell)]))),
    load: (_iid, base, _key, value, stored) => ask({ 1: show(base), 3: stored ? show(stored) : value }, stored?.shadow),
    beforeCall: (call) => void ask(operandsOf(call)),
    result: (call, value, returned) => ask({ ...operandsOf(call), 4: returned ? show(returned) : value }, returned?.shadow),
  });

  /** @param {string} name @returns {(...args: any[]) => void} */
  const followed = (name) => (...args) => {
    const position = OPERAND[name];
    if (!BY_RULES.has(name)) analysis[name]?.(...(position ? args.with(position, show(peek(args[0], args[position]))) : args));
    event = { name, args };
    /** @type {Record<string, Function | undefined>} */ (callbacks)[name]?.(...args);
  };
  const own = require('./api.js').CALLBACKS.filter((name) => typeof analysis[name] === 'function');
  return Object.fromEntries([...Object.keys(callbacks), ...own].map((name) => [name, followed(name)]));
}

module.exports = { AnnotatedValue, actualOf, shadowOf, withShadows };
