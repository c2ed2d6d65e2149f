// Holds a call graph in Jelly's JSON format against the calls that a real run made.
const { runTool } = require('./command');
const { percent, round, sum, total } = require('./numbers');
const { readObserved } = require('./programs');

/**
 * @import { Observed } from './observe'
 * @import { Program } from './programs'
 *
 * @typedef {object} Graph
 * @property {string[]} files
 * @property {Record<string, string>} functions
 * @property {Record<string, string>} calls
 * @property {[number, number][]} fun2fun
 * @property {[number, number][]} call2fun
 *
 * @typedef {number | undefined} Id A function's number in the graph, if it is there.
 */

const FAILED = { edgeRecall: 0, reachRecall: 0, precision: 0, edges: 0 };

/**
 * @param {Graph} graph
 * @param {string} location
 */
function locate(graph, location) {
  const [file, line, column, ...end] = location.split(':').map(Number);
  return { file: graph.files[file], start: [line, column], end };
}

/** @type {<K, V>(pairs: [K, V][]) => Map<K, Set<V>>} */
function collect(pairs) {
  const sets = new Map();
  for (const [key, value] of pairs) sets.set(key, (sets.get(key) ?? new Set()).add(value));
  return sets;
}

/** @type {(a: number[], b: number[]) => number} */
const apart = (a, b) => Math.abs(a[0] - b[0]) * 1e6 + Math.abs(a[1] - b[1]);

/**
 * @param {Set<{ id: number, start: number[], end: number[] }> | undefined} among
 * @param {'start' | 'end'} side
 * @param {number[]} to
 */
const closest = (among, side, to) =>
  among && [...among].toSorted((a, b) => apart(a[side], to) - apart(b[side], to))[0].id;

/**
 * For each observed function, its number in the graph. Tools agree on where a function ends, not where it starts.
 * @param {Graph} graph
 * @param {Observed} observed
 */
function matchFunctions(graph, observed) {
  const declared = Object.entries(graph.functions).map(([id, at]) => ({ id: Number(id), ...locate(graph, at) }));
  const byEnd = collect(declared.map((f) => [`${f.file}:${f.end}`, f]));
  const byStart = collect(declared.map((f) => [`${f.file}:${f.start}`, f]));
  return observed.functions.map((f) => (f.module
    ? closest(byStart.get(`${f.file}:1,1`), 'end', f.end)
    : closest(byEnd.get(`${f.file}:${f.end}`) ?? byEnd.get(`${f.file}:${f.classEnd}`), 'start', f.start)));
}

/**
 * At each call site that ran, the share of the claimed callees that were really called; the mean over sites.
 * @param {Graph} graph
 * @param {Observed} observed
 * @param {Id[]} ids
 */
function precision(graph, observed, ids) {
  const claimed = collect(graph.call2fun.map(([call, callee]) => {
    const { file, end } = locate(graph, graph.calls[call]);
    return [`${file}:${end}`, callee];
  }));
  const seen = collect(observed.calls.filter(({ site }) => site)
    .map(({ caller, callee, site }) => [`${observed.functions[caller].file}:${site}`, ids[callee]]));
  const shares = [...seen].flatMap(([site, real]) => {
    const callees = claimed.get(site);
    return callees ? [...callees].filter((id) => real.has(id)).length / callees.size : [];
  });
  return percent(sum(shares), shares.length);
}

/**
 * @param {Graph} graph
 * @param {Observed} observed
 * @param {string} entry
 */
function score(graph, observed, entry) {
  const ids = matchFunctions(graph, observed);
  /** @type {Map<Id, Set<Id>>} */
  const callees = collect(graph.fun2fun);
  const reachable = new Set([ids[observed.functions.findIndex((f) => f.module && f.file === entry)]]);
  for (const id of reachable) for (const callee of callees.get(id) ?? []) reachable.add(callee);
  const reached = observed.entered.filter((id) => ids[id] !== undefined && reachable.has(ids[id]));

  const edges = [...new Map(observed.calls.map((call) => [`${call.caller}>${call.callee}`, call])).values()];
  const missed = edges.filter(({ caller, callee }) => !callees.get(ids[caller])?.has(ids[callee]));
  if (process.env.MISSED) {
    /** @param {number} id */
    const name = (id) => `${observed.functions[id].file}:${observed.functions[id].start.join(':')}`;
    for (const { caller, callee } of missed) console.error(`missed ${name(caller)} -> ${name(callee)}`);
  }

  return {
    edgeRecall: percent(edges.length - missed.length, edges.length),
    reachRecall: percent(reached.length, observed.entered.length),
    precision: precision(graph, observed, ids),
    edges: graph.fun2fun.length,
  };
}

/**
 * @param {Program[]} programs
 * @param {string[]} command Prints a call graph.
 */
function scoreGraph(programs, command) {
  const rows = Object.fromEntries(programs.map((program) => {
    const { json, seconds } = runTool(command, program);
    const scores = json ? score(json, readObserved(program), program.entry) : FAILED;
    return [program.name, { ...scores, seconds: round(seconds, 2) }];
  }));
  /** @param {keyof typeof FAILED} column */
  const mean = (column) => round(total(rows, column) / programs.length, 1);
  const totals = {
    edgeRecall: mean('edgeRecall'),
    reachRecall: mean('reachRecall'),
    precision: mean('precision'),
    edges: total(rows, 'edges'),
    failed: Object.values(rows).filter(({ edges }) => !edges).length,
    seconds: round(total(rows, 'seconds'), 2),
  };
  return { rows, totals };
}

module.exports = { scoreGraph };
