'use strict';
// Places in the original scripts.

const { slice } = require('./primordials.js');
const state = require('./state.js');

/** @param {number} sid @param {number} iid @returns {import('./state.js').Site | undefined} */
function siteOf(sid, iid) {
  return state.tables[sid]?.sites[(iid >> 2) - 1];
}

/** The first line and column, the last line, and the column after the end. @param {number} sid @param {number} iid */
function rangeOf(sid, iid) {
  const site = siteOf(sid, iid);
  if (!site) return undefined;
  const range = (iid & 3) === 2 && typeof site[5] === 'object' ? site[5] : site;
  return /** @type {[number, number, number, number]} */ ([range[0], range[1], range[2], range[3]]);
}

/** @param {number} sid @param {number} iid @returns {string} */
function describe(sid, iid) {
  const table = state.tables[sid];
  if (!table) return `${sid}`;
  const file = table.evaluatedAt ? `eval${describe(table.evaluatedAt[0], table.evaluatedAt[1])}` : table.file;
  const range = rangeOf(sid, iid);
  return range ? `(${file}:${range[0]}:${range[1]}:${range[2]}:${range[3]})` : `(${file}:iid${iid})`;
}

/** Where each line starts, by sid. @type {Record<number, Record<number, number>>} */
const lineStarts = Object.create(null);

/** @param {string} source */
function findLineStarts(source) {
  /** @type {Record<number, number>} */
  const starts = Object.create(null);
  starts[1] = 0;
  for (let at = 0, line = 1; at < source.length; at++) {
    const unit = source[at];
    const endsLine = unit === '\n' || unit === '\u2028' || unit === '\u2029' || (unit === '\r' && source[at + 1] !== '\n');
    if (endsLine) starts[++line] = at + 1;
  }
  return starts;
}

/** @param {number} sid @param {number} iid */
function textOf(sid, iid) {
  const range = rangeOf(sid, iid);
  if (!range) return undefined;
  const { source } = state.tables[sid];
  const starts = (lineStarts[sid] ??= findLineStarts(source));
  return slice(source, starts[range[0]] + range[1] - 1, starts[range[2]] + range[3] - 1);
}

module.exports = { describe, rangeOf, siteOf, textOf };
