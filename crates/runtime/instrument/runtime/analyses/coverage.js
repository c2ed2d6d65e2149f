'use strict';
// How often each statement and function has run, and each test has gone either way.

const state = require('../state.js');
const { deliver } = require('./support.js');

/** The counts, by sid and iid. The falsy outcomes of a test are at `iid + 1`. @type {Record<number, Float64Array>} */
const counts = Object.create(null);

/** @param {number} sid */
const countsOf = (sid) => (counts[sid] ??= new Float64Array(4 * (state.tables[sid].sites.length + 1)));

/** @param {number} iid */
function count(iid) {
  // In a cycle of imports, a module's functions can run before the module has announced its table.
  if (state.tables[state.sid]) countsOf(state.sid)[iid]++;
}

/** @param {import('../state.js').Table} table @param {Float64Array} hits */
function summarize({ file, sites }, hits) {
  const all = sites.map(([line, column, , , kind, name], index) => ({ line, column, kind, name, iid: 4 * (index + 1) }));
  const of = (/** @type {string} */ kind) => all.filter((site) => site.kind === kind);
  return {
    file,
    statements: of('statement').map(({ line, column, iid }) => ({ line, column, count: hits[iid] })),
    functions: of('function').map(({ line, column, iid, name }) => ({ line, column, name, count: hits[iid] })),
    branches: of('branch').map(({ line, column, iid }) => ({ line, column, truthy: hits[iid], falsy: hits[iid + 1] })),
  };
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  statement: count,
  functionEnter: count,
  conditional: (iid, result) => count(result ? iid : iid + 1),
  endExecution() {
    const scripts = Object.entries(state.tables).filter(([, table]) => !table.evaluatedAt);
    deliver('coverage', scripts.map(([sid, table]) => summarize(table, countsOf(Number(sid)))));
  },
};
