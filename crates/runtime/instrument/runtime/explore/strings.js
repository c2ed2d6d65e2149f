'use strict';
// The methods of strings and regular expressions, as terms.

const { isInteger } = require('./operators.js');
const { current, siteOf } = require('./trace.js');
const { TYPES, isSymbolic, literal, remember, shadowOf, symbolic, term, termOf, use } = require('./values.js');

/** @import { Cell, Shadow } from './trace.js' */
/**
 * Gives no shadow where it cannot follow.
 * @typedef {(iid: number, result: any, self: Cell, ...args: Cell[]) => Shadow | undefined} Model
 */

const MOST_PARTS = 12;

/** The shadows of the items of arrays that built-ins have made. @type {WeakMap<object, Shadow[]>} */
const itemShadows = new WeakMap();

/** @param {Cell} cell */
const lengthOf = (cell) => term('Int', 'str.len', termOf(cell));
/** @param {Cell | undefined} cell @param {number} otherwise A term. */
const position = (cell, otherwise) => (cell && isInteger(cell) ? termOf(cell) : otherwise);
/** @param {number[]} terms */
const joined = (...terms) => term('String', 'str.++', literal(''), ...terms);
/** @param {number} whole @param {number} part */
const lacks = (whole, part) => term('Bool', 'not', term('Bool', 'str.contains', whole, part));
/** @param {number} condition */
const assume = (condition) => current.trace.decide(null, condition, true);

/**
 * Models a method that looks for a string.
 * @param {(iid: number, result: any, self: Cell, sought: number, from?: Cell) => number} model @returns {Model}
 */
const searching = (model) => (iid, result, self, sought, from) => {
  use('needs', iid, sought, TYPES.STRING);
  use('needs', iid, from, TYPES.NUMBER);
  if (typeof sought?.value !== 'string') return undefined;
  for (const wanted of [self.value + sought.value, sought.value + self.value]) current.trace.hint(siteOf(iid), self.value, wanted);
  return symbolic(model(iid, result, self, termOf(sought), from));
};

/** Models a method that takes positions. @param {string} op @param {(self: Cell) => number} [end] @returns {Model} */
const cutting = (op, end) => (iid, result, self, ...args) => {
  for (const argument of args) use('needs', iid, argument, TYPES.NUMBER);
  const [from, to] = [position(args[0], literal(0)), end ? position(args[1], end(self)) : literal(1)];
  // Where the positions are in order, the solver is spared the cases in which they are not.
  const isPlain = (op === 'slice' || op === 'substring') && args[0]?.value >= 0 && (args[1]?.value ?? Infinity) >= args[0].value;
  return symbolic(term('String', isPlain ? 'str.substr' : op, termOf(self), from, isPlain ? term('Int', '-', to, from) : to), result);
};

/**
 * Models a method that takes an index, and gives something else beyond the end.
 * @param {(character: number, result: unknown) => Shadow} model @returns {Model}
 */
const indexing = (model) => (iid, result, self, index) => {
  use('needs', iid, index, TYPES.NUMBER);
  const at = index?.value < 0 ? term('Int', '+', lengthOf(self), position(index, literal(0))) : position(index, literal(0));
  const isWithin = result !== undefined && !Number.isNaN(result);
  current.trace.decide(siteOf(iid, 'within'), term('Bool', 'and', term('Bool', '<=', literal(0), at), term('Bool', '<', at, lengthOf(self))), isWithin);
  return isWithin ? model(term('String', 'str.at', termOf(self), at), result) : { trace: current.trace };
};

const character = indexing(symbolic);
const code = indexing((single) => symbolic(term('Int', 'str.to_code', single)));

/** @param {number} iid @param {Cell} text @param {RegExp} pattern */
function matches(iid, text, pattern) {
  current.trace.hint(siteOf(iid), text.value, pattern);
  const language = current.trace.leaf('RegLan', 'regex', [pattern.source, pattern.flags, 0]);
  return isSymbolic(text) ? term('Bool', 'str.in_re', termOf(text), language) : undefined;
}

/**
 * The groups that hold no other become variables, and the text between them stays as it is.
 * @param {Cell} text
 * @param {RegExp} pattern
 * @param {string[]} found
 */
function bindGroups(text, pattern, found) {
  const { trace } = current;
  const ranges = [...(new RegExp(pattern.source, `${pattern.flags.replace(/[dgy]/g, '')}d`).exec(text.value)?.indices ?? [])];
  const [pieces, shadows] = [/** @type {number[]} */ ([]), found.map((value) => remember(value, {}))];
  let end = 0;
  ranges.forEach((range, group) => {
    const holdsNext = range && ranges.slice(group + 1).some((inner) => inner && inner[0] < range[1] && inner[1] > inner[0]);
    if (!range || holdsNext || range[0] < end || text.value.slice(...range) !== found[group]) return;
    const part = trace.fresh('String');
    if (group > 0) assume(term('Bool', 'str.in_re', part, trace.leaf('RegLan', 'regex', [pattern.source, pattern.flags, group])));
    pieces.push(literal(text.value.slice(end, range[0])), part);
    [end, shadows[group]] = [range[1], symbolic(part, found[group])];
  });
  assume(term('Bool', '=', termOf(text), joined(...pieces, literal(text.value.slice(end)))));
  itemShadows.set(found, shadows);
}

/**
 * Records the decision of a method whose result says only by its kind whether the pattern has matched.
 * @param {number} iid @param {Cell} text @param {RegExp} pattern @param {unknown} result
 */
function decideMatch(iid, text, pattern, result) {
  const [test, holds] = [matches(iid, text, pattern), text.value.search(pattern) >= 0];
  if (test !== undefined) current.trace.decide(siteOf(iid, 'matches'), test, holds);
  if (Array.isArray(result) && 'index' in result && test !== undefined) bindGroups(text, pattern, result);
  else if (Array.isArray(result)) itemShadows.set(result, result.map((value) => remember(value, {})));
}

/** @type {Model} */
function split(iid, result, self, separator) {
  if (separator?.value instanceof RegExp) return void decideMatch(iid, self, separator.value, result);
  if (typeof separator?.value !== 'string' || separator.value === '' || result.length > MOST_PARTS) return undefined;
  const [{ trace }, between] = [current, termOf(separator)];
  for (const part of [result.at(-1), `${result.length}`]) trace.hint(siteOf(iid), self.value, self.value + separator.value + part);
  let rest = termOf(self);
  itemShadows.set(result, result.map((/** @type {string} */ value, /** @type {number} */ index) => {
    const isLast = index === result.length - 1;
    trace.decide(siteOf(iid, `part ${index}`), lacks(rest, between), isLast);
    if (isLast) return symbolic(rest, value);
    const [whole, part] = [rest, trace.fresh('String')];
    rest = trace.fresh('String');
    assume(term('Bool', 'and', term('Bool', '=', whole, joined(part, between, rest)), lacks(part, between)));
    return symbolic(part, value);
  }));
  return { trace };
}

/**
 * Solvers have no good operator for it.
 * @param {number} iid
 * @param {number} result
 * @param {Cell} self
 * @param {number} sought
 */
function lastIndexOf(iid, result, self, sought) {
  const { trace } = current;
  trace.decide(siteOf(iid, 'lacks'), lacks(termOf(self), sought), result < 0);
  if (result < 0) return literal(-1);
  const [before, after] = [trace.fresh('String'), trace.fresh('String')];
  assume(term('Bool', 'and', term('Bool', '=', termOf(self), joined(before, sought, after)), lacks(after, sought)));
  return term('Int', 'str.len', before);
}

/** @type {Model} */
function replacing(iid, result, self, sought) {
  if (sought?.value instanceof RegExp) decideMatch(iid, self, sought.value, result);
  else if (typeof sought?.value === 'string') current.trace.decide(siteOf(iid, 'lacks'), lacks(termOf(self), termOf(sought)), !self.value.includes(sought.value));
  return undefined;
}

/** @param {Cell} self @param {Cell | undefined} from */
const tail = (self, from) => (from ? term('String', 'substring', termOf(self), position(from, literal(0)), lengthOf(self)) : termOf(self));

/** @type {Model} */
const same = (_iid, _result, self) => shadowOf(self);

/** @type {Record<string, Model>} */
const OF_STRINGS = {
  indexOf: searching((_iid, _result, self, sought, from) => term('Int', 'str.indexof', termOf(self), sought, position(from, literal(0)))),
  lastIndexOf: (iid, result, self, sought, from) => (from ? undefined : searching(lastIndexOf)(iid, result, self, sought)),
  includes: searching((_iid, _result, self, sought, from) => term('Bool', 'str.contains', tail(self, from), sought)),
  startsWith: searching((_iid, _result, self, sought, from) => term('Bool', 'str.prefixof', sought, tail(self, from))),
  endsWith: searching((_iid, _result, self, sought, end) =>
    term('Bool', 'str.suffixof', sought, end ? term('String', 'substring', termOf(self), literal(0), position(end, lengthOf(self))) : termOf(self))),
  substring: cutting('substring', lengthOf),
  slice: cutting('slice', lengthOf),
  substr: cutting('substr', lengthOf),
  charAt: cutting('str.substr'),
  at: character,
  charCodeAt: code,
  codePointAt: code,
  concat: (_iid, result, ...all) => (all.every((cell) => typeof cell.value === 'string') ? symbolic(joined(...all.map(termOf)), result) : undefined),
  toString: same,
  valueOf: same,
  match: (iid, result, self, pattern) => (pattern?.value instanceof RegExp ? (decideMatch(iid, self, pattern.value, result), { trace: current.trace }) : undefined),
  search: replacing,
  replace: replacing,
  replaceAll: replacing,
  split,
};

/** @type {Record<string, Model>} */
const OF_PATTERNS = {
  test(iid, _result, self, text) {
    const test = typeof text?.value === 'string' ? matches(iid, text, self.value) : undefined;
    return test === undefined ? undefined : symbolic(test);
  },
  exec: (iid, result, self, text) => (typeof text?.value === 'string' ? OF_STRINGS.match(iid, result, text, self) : undefined),
};

module.exports = { OF_PATTERNS, OF_STRINGS, character, itemShadows, lengthOf };
