'use strict';
// Shadows: how they are made, found again, and turned into terms.

const { current, siteOf } = require('./trace.js');

/** @import { Cell, Shadow, Sort } from './trace.js' */

/** A value of each type, in the order of their bits. */
const SPECIMENS = [undefined, null, true, 1, 's', [], {}, () => {}];
const [UNDEFINED, NULL, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT, FUNCTION] = SPECIMENS.map((_, index) => 1 << index);
const TYPES = { UNDEFINED, NULL, BOOLEAN, NUMBER, STRING, ARRAY, OBJECT, FUNCTION };

/** @param {unknown} value */
function typeOf(value) {
  if (typeof value === 'object') return value === null ? NULL : Array.isArray(value) ? ARRAY : OBJECT;
  const index = SPECIMENS.findIndex((specimen) => typeof specimen === typeof value);
  return index < 0 ? OBJECT : 1 << index;
}

/** The types for which something holds. @param {unknown[]} values One for each type. */
const typesWith = (values) => values.reduce((/** @type {number} */ all, value, index) => all | (value ? 1 << index : 0), 0);

/** @param {unknown} value @returns {Sort | undefined} */
function sortOf(value) {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'Int' : Math.abs(value) < 2 ** 53 ? 'Real' : undefined;
  return typeof value === 'string' ? 'String' : typeof value === 'boolean' ? 'Bool' : undefined;
}

/** @param {Cell | undefined} cell */
const shadowOf = (cell) => (cell?.shadow?.trace === current.trace ? cell.shadow : undefined);
/** @param {Cell | undefined} cell */
const isSymbolic = (cell) => shadowOf(cell)?.term !== undefined;

/** @param {unknown} value A string, a boolean or a finite number. */
const literal = (value) => current.trace.leaf(sortOf(value) ?? 'Int', 'literal', value);
/** @param {Cell} cell */
const termOf = (cell) => shadowOf(cell)?.term ?? literal(cell.value);
/** @param {Sort} sort @param {string} op @param {number[]} args */
const term = (sort, op, ...args) => current.trace.term(sort, op, ...args);
/** @param {number} index */
const sortOfTerm = (index) => current.trace.terms[index].sort;

/**
 * The latest shadow of each value. A value that travels without events, as through a built-in, is recognized by it.
 * @type {WeakMap<object, Map<unknown, Shadow>>}
 */
const memories = new WeakMap();

/** @param {unknown} value @param {Omit<Shadow, 'trace'>} parts @returns {Shadow} */
function remember(value, parts) {
  const { trace } = current;
  if (!memories.has(trace)) memories.set(trace, new Map());
  const shadow = { trace, ...parts };
  memories.get(trace)?.set(value, shadow);
  return shadow;
}

/**
 * Values that are everywhere are recognized only once, and only if they come right from the input.
 * @param {unknown} value
 */
function recall(value) {
  const memory = memories.get(current.trace);
  const shadow = memory?.get(value);
  if (value === '' || (value && value !== true)) return shadow;
  memory?.delete(value);
  return shadow?.path === undefined ? undefined : shadow;
}

/** @param {number} iid @param {unknown} value @returns {Shadow} */
function concrete(iid, value) {
  current.trace.concrete.add(siteOf(iid));
  return typeof value === 'string' ? remember(value, {}) : { trace: current.trace };
}

/** @param {number} index @param {unknown} [value] @returns {Shadow} */
const symbolic = (index, value) => (typeof value === 'string' ? remember(value, { term: index }) : { trace: current.trace, term: index });

/**
 * Notes what a part of the input is used as.
 * @param {'needs' | 'maybe'} kind
 * @param {number} iid
 * @param {Cell | undefined} cell
 * @param {number} types
 */
function use(kind, iid, cell, types) {
  const path = shadowOf(cell)?.path;
  if (path !== undefined) current.trace.use(kind, siteOf(iid), path, types);
}

/**
 * Computes a value that follows from the type of an input alone.
 * @param {Cell} cell @param {(value: any) => unknown} compute @returns {Shadow | undefined}
 */
function byType(cell, compute) {
  const shadow = shadowOf(cell);
  const known = shadow?.byType ?? (shadow?.path === undefined ? undefined : { path: shadow.path, values: SPECIMENS });
  return known && { trace: current.trace, byType: { path: known.path, values: known.values.map((value) => compute(value)) } };
}

/** The term for whether it is truthy, if that can be told. @param {Cell} cell */
function truthOf(cell) {
  const index = shadowOf(cell)?.term;
  if (index === undefined || sortOfTerm(index) === 'Bool') return index;
  return term('Bool', 'distinct', index, literal(typeof cell.value === 'string' ? '' : 0));
}

/** Notes that a run has gone by whether the value is truthy. @param {number} site @param {Cell} cell */
function decideOn(site, cell) {
  const [{ trace }, shadow, truth, holds] = [current, shadowOf(cell), truthOf(cell), Boolean(cell.value)];
  if (shadow?.byType) trace.use('is', site, shadow.byType.path, typesWith(shadow.byType.values.map((value) => Boolean(value) === holds)));
  if (shadow?.path !== undefined) trace.use('is', site, shadow.path, BOOLEAN | NUMBER | STRING | (holds ? ARRAY | OBJECT | FUNCTION : UNDEFINED | NULL));
  if (truth !== undefined) trace.decide(site, truth, holds);
}

module.exports = {
  SPECIMENS, TYPES, byType, concrete, decideOn, isSymbolic, literal, recall, remember, shadowOf, sortOf, sortOfTerm, symbolic, term, termOf,
  truthOf, typeOf, typesWith, use,
};
