'use strict';
// The shadow of an operator's result, and what the operator says about the types of its operands.

const { binary, unary } = require('../operators.js');
const { current, siteOf } = require('./trace.js');
const { TYPES, byType, concrete, isSymbolic, literal, shadowOf, sortOf, sortOfTerm, symbolic, term, termOf, truthOf, typeOf, use } = require('./values.js');

/** @import { Cell, Shadow } from './trace.js' */

const { NUMBER, STRING, OBJECT, ARRAY } = TYPES;
const MOST_KEYS = 64;

/** @param {Cell} cell */
const isInteger = (cell) => typeof cell.value === 'number' && sortOfTerm(termOf(cell)) === 'Int';

/** The term for it as a string. @param {Cell} cell */
function textOf(cell) {
  if (typeof cell.value === 'string') return termOf(cell);
  if (isSymbolic(cell) && isInteger(cell)) return term('String', 'decimal', termOf(cell));
  return Object(cell.value) === cell.value || typeof cell.value === 'symbol' ? undefined : literal(String(cell.value));
}

/**
 * Converts a value to a number. Only strings of digits are followed symbolically.
 * @param {number} iid @param {Cell} cell @param {unknown} result
 */
function toNumber(iid, cell, result) {
  if (typeof cell.value === 'number') return Object.is(result, cell.value) && isSymbolic(cell) ? symbolic(termOf(cell)) : undefined;
  if (typeof cell.value !== 'string' || !isSymbolic(cell)) return undefined;
  const [number, isDigits] = [term('Int', 'str.to_int', termOf(cell)), /^\d+$/.test(cell.value)];
  current.trace.decide(siteOf(iid, 'digits'), term('Bool', '<=', literal(0), number), isDigits);
  return isDigits && result === Number(cell.value) ? symbolic(number) : undefined;
}

/** @param {number} iid @param {Cell[]} parts @param {unknown} result */
function concatenate(iid, parts, result) {
  const terms = parts.map(textOf).filter((index) => index !== undefined);
  return terms.length === parts.length ? symbolic(term('String', 'str.++', literal(''), ...terms), result) : concrete(iid, result);
}

/**
 * Each candidate that the key might have been is a way of its own.
 * @param {number} iid
 * @param {Cell} key
 * @param {unknown[]} candidates
 */
function chooseAmong(iid, key, candidates) {
  const plain = candidates.filter((candidate) => typeof candidate === 'string' || sortOf(candidate) === 'Int').slice(0, MOST_KEYS);
  use('maybe', iid, key, plain.reduce((/** @type {number} */ all, candidate) => all | typeOf(candidate), 0));
  // The one that it is comes last, so that the others do not contradict it.
  for (const candidate of plain.toSorted((a, b) => Number(a === key.value) - Number(b === key.value))) {
    if (typeof candidate !== typeof key.value) continue;
    const site = siteOf(iid, `is ${candidate}`);
    if (typeof candidate === 'string') current.trace.hint(site, String(key.value), candidate);
    if (isSymbolic(key)) current.trace.decide(site, term('Bool', '=', termOf(key), literal(candidate)), candidate === key.value);
  }
}

/** @param {number} iid @param {Cell} key @param {any} holder */
function chooseKey(iid, key, holder) {
  const names = Object(holder) === holder ? Object.keys(holder) : [];
  use('needs', iid, key, Array.isArray(holder) ? NUMBER : STRING | NUMBER);
  chooseAmong(iid, key, typeof key.value === 'number' ? names.map(Number) : names);
  if (typeof key.value !== 'string') return;
  // What any object inherits is a key too, and seldom meant to be.
  current.trace.hint(siteOf(iid, 'inherited'), key.value, 'constructor');
}

/** @param {number} iid @param {string} op @param {Cell} left @param {Cell} right @returns {Shadow | undefined} */
function equality(iid, op, left, right) {
  const [own, other] = shadowOf(left) ? [left, right] : [right, left];
  const paths = [left, right].flatMap((cell) => shadowOf(cell)?.path ?? []);
  if (shadowOf(own)?.byType || other.value === undefined && !shadowOf(other) || other.value === null) {
    return byType(own, (value) => binary[op](value, other.value)) ?? { trace: current.trace };
  }
  for (const [cell, partner] of [[left, right], [right, left]]) {
    use('maybe', iid, cell, partner.value === undefined ? NUMBER | STRING | OBJECT : typeOf(partner.value));
    if (shadowOf(cell) && typeof cell.value === 'string' && typeof partner.value === 'string') current.trace.hint(siteOf(iid), cell.value, partner.value);
  }
  if (paths.length === 2 && typeOf(left.value) & typeOf(right.value) & (OBJECT | ARRAY)) current.trace.rivals.push(paths);
  const isComparable = typeof left.value === typeof right.value && sortOf(left.value) && sortOf(right.value) && [left, right].some(isSymbolic);
  return isComparable ? symbolic(term('Bool', op.startsWith('!') ? 'distinct' : '=', termOf(left), termOf(right))) : { trace: current.trace };
}

/** Linear arithmetic, and remainders. @param {string} op @param {Cell} left @param {Cell} right */
function arithmetic(op, left, right) {
  const [a, b, areIntegers] = [termOf(left), termOf(right), isInteger(left) && isInteger(right)];
  const [sort, constant] = [/** @type {'Int' | 'Real'} */ (areIntegers ? 'Int' : 'Real'), isSymbolic(right) ? NaN : right.value];
  const isSmall = areIntegers && left.value >= 0 && left.value < 2 ** 31 && constant >= 0;
  if (op === '+' || op === '-' || (op === '*' && !(isSymbolic(left) && isSymbolic(right)))) return term(sort, op, a, b);
  if (op === '/' && constant) return term('Real', '/', a, b);
  if (op === '%' && areIntegers && right.value !== 0) return term('Int', 'remainder', a, b);
  if (op === '&' && isSmall && (constant & (constant + 1)) === 0) return term('Int', 'mod', a, literal(constant + 1));
  if ((op === '>>' || op === '>>>' || (op === '|' && constant === 0)) && isSmall && constant < 32) return term('Int', 'div', a, literal(2 ** constant));
  return undefined;
}

/**
 * @param {number} iid
 * @param {string} op
 * @param {Cell[]} operands
 * @param {unknown} result
 * @returns {Shadow | undefined}
 */
function ofBinary(iid, op, [left, right], result) {
  if (/^[=!]=/.test(op)) return equality(iid, op, left, right);
  if (op === 'instanceof') return byType(left, (value) => right.value.prototype?.isPrototypeOf?.(value)) ?? concrete(iid, result);
  if (op === 'in' || op === 'delete') {
    const [key, holder] = op === 'in' ? [left, right] : [right, left];
    use('needs', iid, holder, OBJECT | ARRAY);
    if (shadowOf(key)) chooseKey(iid, key, holder.value);
    return undefined;
  }
  const isOrder = /^[<>]=?$/.test(op);
  for (const [cell, partner] of [[left, right], [right, left]]) {
    const isOpen = op === '+' || isOrder;
    use('needs', iid, cell, !isOpen || typeof partner.value === 'number' ? NUMBER : isOrder && typeof partner.value === 'string' ? STRING : NUMBER | STRING);
  }
  if (![left, right].some(isSymbolic)) return concrete(iid, result);
  if (typeof result === 'string') return concatenate(iid, [left, right], result);
  if (isOrder && typeof left.value === 'string' && typeof right.value === 'string') {
    const terms = op.startsWith('<') ? [left, right].map(termOf) : [right, left].map(termOf);
    return symbolic(term('Bool', op.endsWith('=') ? 'str.<=' : 'str.<', ...terms));
  }
  const [a, b] = [left, right].map((cell) => (typeof cell.value === 'string' ? { value: Number(cell.value), shadow: toNumber(iid, cell, Number(cell.value)) } : cell));
  if (![a, b].every((cell) => typeof cell.value === 'number' && sortOf(cell.value)) || ![a, b].some(isSymbolic)) return concrete(iid, result);
  const index = isOrder ? term('Bool', op, termOf(a), termOf(b)) : sortOf(result) && arithmetic(op, a, b);
  return index === undefined ? concrete(iid, result) : symbolic(index);
}

/**
 * @param {number} iid
 * @param {string} op
 * @param {Cell[]} operands
 * @param {unknown} result
 * @returns {Shadow | undefined}
 */
function ofUnary(iid, op, [operand], result) {
  if (op === 'typeof' || op === 'void') return byType(operand, unary[op]);
  if (op === '!') {
    const truth = truthOf(operand);
    return { trace: current.trace, ...byType(operand, unary[op]), term: truth === undefined ? undefined : term('Bool', 'not', truth) };
  }
  use('needs', iid, operand, op === '+' ? NUMBER | STRING : NUMBER);
  const isNumber = isSymbolic(operand) && typeof operand.value === 'number';
  if (op === '-' && isNumber) return symbolic(term(sortOfTerm(termOf(operand)), '-', termOf(operand)));
  if (op === '~' && isNumber && isInteger(operand)) return symbolic(term('Int', '-', literal(-1), termOf(operand)));
  return (op === '+' && toNumber(iid, operand, result)) || concrete(iid, result);
}

/** @param {number} iid @param {string[]} texts Those around the parts. @param {Cell[]} parts @param {string} result */
function ofTemplate(iid, texts, parts, result) {
  for (const [index, part] of parts.entries()) {
    use('maybe', iid, part, STRING);
    // An empty part does not show where it stands.
    if (part.value === '' && isSymbolic(part)) current.trace.decide(siteOf(iid, `empty ${index}`), term('Bool', '=', termOf(part), literal('')), true);
  }
  const pieces = texts.flatMap((value, index) => [{ value, shadow: undefined }, ...parts.slice(index, index + 1)]);
  return texts.length > 0 && parts.some(isSymbolic) ? concatenate(iid, pieces, result) : concrete(iid, result);
}

module.exports = { chooseAmong, chooseKey, isInteger, ofBinary, ofTemplate, ofUnary, textOf, toNumber };
