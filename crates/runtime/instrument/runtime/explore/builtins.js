'use strict';
// Calls of code that is not instrumented: the types that built-ins want, and the shadows of their results.

const { chooseAmong, chooseKey, isInteger, textOf, toNumber } = require('./operators.js');
const { OF_PATTERNS, OF_STRINGS, itemShadows } = require('./strings.js');
const { current } = require('./trace.js');
const { TYPES, byType, concrete, isSymbolic, literal, remember, shadowOf, sortOf, symbolic, term, termOf, truthOf, use } = require('./values.js');

/** @import { Model } from './strings.js' */
/** @import { Cell, Shadow } from './trace.js' */

const { NUMBER, STRING, ARRAY, OBJECT, FUNCTION } = TYPES;

/** @param {any} holder @param {string} names */
const members = (holder, names) => names.split(' ').map((name) => holder[name]);

/** The types of the first argument. @type {Map<unknown, number>} */
const WANTED = new Map(/** @type {[unknown[], number][]} */ ([
  [Object.getOwnPropertyNames(Math).map((name) => Reflect.get(Math, name)), NUMBER],
  [[parseInt, parseFloat, Number, isNaN, isFinite], STRING | NUMBER],
  [[JSON.parse, decodeURI, decodeURIComponent, encodeURI, encodeURIComponent, URL, RegExp, ...members(RegExp.prototype, 'test exec')], STRING],
  [members(Object, 'keys values entries hasOwn getOwnPropertyNames'), OBJECT | ARRAY],
  [members(Array.prototype, 'map filter forEach some every find findIndex reduce flatMap'), FUNCTION],
]).flatMap(([all, types]) => all.map((callee) => /** @type {[unknown, number]} */ ([callee, types]))));

/** @param {(x: number) => number} make @returns {Model} */
const numeric = (make) => (_iid, _result, _self, x) => (isSymbolic(x) && typeof x.value === 'number' ? symbolic(make(termOf(x))) : undefined);
/** @param {number} x */
const floor = (x) => term('Int', 'floor', x);
/** @param {number} x */
const ceiling = (x) => term('Int', '-', floor(term('Real', '-', x)));
/** @param {number} x */
const isNegative = (x) => term('Bool', '<', x, literal(0));

/** @param {string} order @returns {Model} */
const extreme = (order) => (_iid, _result, _self, ...all) =>
  all.every((cell) => sortOf(cell.value) === 'Int' && isInteger(cell))
    ? symbolic(all.map(termOf).reduce((a, b) => term('Int', 'ite', term('Bool', order, a, b), a, b)))
    : undefined;

/** @type {Model} */
const parsing = (iid, result, _self, text) => text && toNumber(iid, text, result);
/** @param {(value: unknown) => unknown} test @returns {Model} */
const typeTest = (test) => (_iid, _result, _self, value) => value && (byType(value, test) ?? { trace: current.trace });
/** @type {Model} */
const membership = (iid, _result, self, key) => {
  if (shadowOf(key)) chooseAmong(iid, key, [...(Array.isArray(self.value) ? self.value : self.value.keys())]);
  return { trace: current.trace };
};
/** @type {Model} */
const ownership = (iid, _result, holder, key) => {
  if (shadowOf(key)) chooseKey(iid, key, holder.value);
  // This tells an object of the input that the field is wanted.
  else if (shadowOf(holder)?.path !== undefined && Object(holder.value) === holder.value) Reflect.has(holder.value, key?.value);
  return { trace: current.trace };
};

/** @type {Map<unknown, Model>} */
const MODELS = new Map(/** @type {[unknown, Model][]} */ ([
  ...Object.entries(OF_STRINGS).map(([name, model]) => [Reflect.get(String.prototype, name), model]),
  ...Object.entries(OF_PATTERNS).map(([name, model]) => [Reflect.get(RegExp.prototype, name), model]),
  ...[parseInt, parseFloat, Number].map((callee) => [callee, parsing]),
  ...[Array.isArray, Number.isInteger, Number.isSafeInteger, Number.isFinite].map((test) => [test, typeTest(test)]),
  ...[...members(Array.prototype, 'includes indexOf'), ...members(Map.prototype, 'has get'), Set.prototype.has].map((callee) => [callee, membership]),
  [Object.prototype.toString, (_iid, _result, self) => byType(self, (value) => Object.prototype.toString.call(value))],
  [Object.prototype.hasOwnProperty, ownership],
  [Object.hasOwn, (iid, result, _self, holder, key) => ownership(iid, result, holder, key)],
  [Math.floor, numeric(floor)],
  [Math.ceil, numeric(ceiling)],
  [Math.round, numeric((x) => floor(term('Real', '+', x, literal(0.5))))],
  [Math.trunc, numeric((x) => term('Int', 'ite', isNegative(x), ceiling(x), floor(x)))],
  [Math.abs, numeric((x) => term(current.trace.terms[x].sort, 'ite', isNegative(x), term(current.trace.terms[x].sort, '-', x), x))],
  [Math.min, extreme('<')],
  [Math.max, extreme('>')],
  [Boolean, (_iid, _result, _self, value) => value && { trace: current.trace, ...byType(value, Boolean), term: truthOf(value) }],
  [String, (iid, result, _self, value) => {
    use('maybe', iid, value, STRING);
    const text = isSymbolic(value) ? textOf(value) : undefined;
    return text === undefined ? undefined : symbolic(text, result);
  }],
]));

/**
 * The parts of a call, looking through `Function.prototype.call`.
 * @param {import('../shadows.js').Call<Shadow>} call @returns {[any, Cell, Cell[]]}
 */
function partsOf({ callee, base = { value: undefined, shadow: undefined }, args }) {
  return callee.value === Function.prototype.call && args.length > 0 ? [base.value, args[0], args.slice(1)] : [callee.value, base, args];
}

/** @param {import('../shadows.js').Call<Shadow>} call */
function noteWantedTypes(call) {
  const [callee, , args] = partsOf(call);
  const types = WANTED.get(callee);
  if (types) for (const argument of types === NUMBER ? args : args.slice(0, 1)) use('needs', call.iid, argument, types);
}

/** @param {import('../shadows.js').Call<Shadow>} call @param {any} result @returns {Shadow | undefined} */
function ofBuiltIn(call, result) {
  const [callee, self, args] = partsOf(call);
  if (![self, ...args].some(shadowOf)) return undefined;
  const isMisapplied = Object.hasOwn(OF_STRINGS, callee.name) && Reflect.get(String.prototype, callee.name) === callee && typeof self.value !== 'string';
  const modelled = isMisapplied || current.trace.isFull ? undefined : MODELS.get(callee)?.(call.iid, result, self, ...args);
  if (modelled || result === undefined) return modelled;
  const shadow = concrete(call.iid, result);
  // What `trim` or `toLowerCase` has left as it is, it is taken to leave so for the next input too.
  if (typeof result === 'string' && result === self.value && isSymbolic(self)) return symbolic(termOf(self), result);
  if (Array.isArray(result) && !itemShadows.has(result) && typeof self.value === 'string') itemShadows.set(result, result.map((value) => remember(value, {})));
  return shadow;
}

module.exports = { noteWantedTypes, ofBuiltIn };
