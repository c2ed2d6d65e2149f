// The reports of bench/run. Each prepares what it needs, measures, and returns Markdown.
const path = require('node:path');
const { runWithMemory } = require('./command');
const { KINDS } = require('./mutate');
const { install, installProgram, prepareCorpus } = require('./prepare');
const { programsIn } = require('./programs');
const { scoreCases } = require('./score-cases');
const { scoreCheck } = require('./score-check');
const { scoreGraph } = require('./score-graph');

/**
 * @typedef {object} Setup
 * @property {string} work
 * @property {string} pellucid
 * @property {boolean} extra Whether to use the held-out programs.
 *
 * @typedef {(setup: Setup) => string[]} Report Gives paragraphs.
 */

const BENCH = path.resolve(__dirname, '..');

/**
 * A table whose first column holds names, and the others figures.
 * @param {string[]} heads
 * @param {(string | number)[][]} rows
 */
function table(heads, rows) {
  const rule = heads.map((_, column) => (column ? '--:' : '---'));
  return [heads, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** @param {Setup} setup */
function corpus({ work, extra }) {
  return extra
    ? prepareCorpus(path.join(BENCH, 'programs-extra'), path.join(work, 'extra'), 2)
    : prepareCorpus(path.join(BENCH, 'programs'), work, 1);
}

/** @type {(setup: Setup, wrapper: string) => string[]} */
function peer({ work }, wrapper) {
  install(path.join(BENCH, 'peers'), path.join(work, 'peers'));
  return [path.join(BENCH, 'peers', wrapper), work];
}

/** @param {Setup} setup */
const pellucidGraph = ({ pellucid }) => [pellucid, 'graph', '--format', 'json', '{entry}'];

/** @param {Setup} setup */
const jellyGraph = (setup) => [...peer(setup, 'jelly'), '{entry}'];

/**
 * @param {string} name
 * @param {ReturnType<typeof scoreGraph>['rows'][string]} ours
 * @param {ReturnType<typeof scoreGraph>['rows'][string]} theirs
 */
function graphRow(name, ours, theirs) {
  const scores = /** @type {const} */ (['edgeRecall', 'reachRecall', 'precision']);
  return [
    name,
    ...scores.map((column) => `${ours[column].toFixed(1)} / ${theirs[column].toFixed(1)}`),
    `${ours.seconds.toFixed(2)} / ${theirs.seconds.toFixed(2)}`,
    ours.edges && theirs.edges ? `${(theirs.seconds / Math.max(ours.seconds, 0.01)).toFixed(1)}×` : 'failed',
  ];
}

/** @type {Report} */
function graph(setup) {
  const programs = corpus(setup);
  const [ours, theirs] = [pellucidGraph(setup), jellyGraph(setup)].map((command) => scoreGraph(programs, command));
  return [
    '## Call graphs: Pellucid / Jelly',
    table(['Program', 'Edge recall', 'Reach recall', 'Precision', 'Seconds', 'Speed ratio'], [
      ...programs.map(({ name }) => graphRow(name, ours.rows[name], theirs.rows[name])),
      graphRow('**All**', ours.totals, theirs.totals),
    ]),
    `Failed: ${ours.totals.failed} / ${theirs.totals.failed}.`,
  ];
}

/** @type {Report} */
function memory(setup) {
  const fastify = installProgram(path.join(BENCH, 'programs/fastify'), path.join(setup.work, 'programs'));
  const rows = Object.entries({ Pellucid: pellucidGraph(setup), Jelly: jellyGraph(setup) }).map(([tool, command]) => {
    const { json, megabytes } = runWithMemory(command, fastify);
    return [tool, json ? megabytes : 'failed'];
  });
  return ['## Peak memory for the call graph of fastify', table(['Tool', 'MB'], rows)];
}

/** @type {Report} */
function check(setup) {
  const programs = corpus(setup);
  const pellucid = [setup.pellucid, 'check', '--dependencies', '--format', 'json', '{entry}'];
  const [ours, theirs] = [pellucid, peer(setup, 'tsc.js')].map((command) => scoreCheck(programs, command));
  const summary = Object.entries({ Pellucid: ours.totals, '`tsc --checkJs`': theirs.totals }).map(([tool, totals]) => {
    const { alarmsPer1000Lines, crashRecall, byKind, seconds, failed } = totals;
    return [tool, alarmsPer1000Lines, crashRecall, ...Object.values(byKind), seconds, failed];
  });
  const details = programs.map(({ name }) => {
    const [a, b] = [ours.rows[name], theirs.rows[name]];
    const seconds = `${a.seconds.toFixed(2)} / ${b.seconds.toFixed(2)}`;
    return [name, a.lines, `${a.alarms} / ${b.alarms}`, a.mutants, `${a.found} / ${b.found}`, seconds];
  });
  return [
    '## Crashes found: Pellucid / tsc',
    table(['Tool', 'Alarms per 1,000 lines', 'Crash recall', ...KINDS, 'Seconds', 'Failed'], summary),
    table(['Program', 'Lines', 'Alarms', 'Mutants', 'Found', 'Seconds'], details),
  ];
}

/** @type {Report} */
function cases({ pellucid }) {
  const { rows, totals } = scoreCases([pellucid, 'check', '--format', 'json', '{entry}']);
  const details = Object.entries(rows)
    .map(([name, { found, quiet }]) => [name, found ? 'yes' : 'no', quiet ? 'yes' : 'no']);
  return [
    '## Everyday bugs',
    `Passed: ${totals.passed} of ${totals.cases}.`,
    table(['Case', 'Bug reported', 'Fix accepted'], details),
  ];
}

/** @type {Report} */
function scale(setup) {
  const rows = programsIn(path.join(BENCH, 'scale')).map(({ dir }) => {
    const program = installProgram(dir, path.join(setup.work, 'scale'));
    const { json, seconds, megabytes } = runWithMemory(pellucidGraph(setup), program);
    const sizes = json
      ? [json.files.length, Object.keys(json.functions).length, json.fun2fun.length]
      : ['failed', '', ''];
    return [program.name, ...sizes, seconds.toFixed(2), megabytes];
  });
  return [
    '## Call graphs of large programs',
    table(['Program', 'Files', 'Functions', 'Edges', 'Seconds', 'Peak MB'], rows),
  ];
}

/** @type {Record<string, Report>} */
const REPORTS = { graph, memory, check, cases, scale };

module.exports = { REPORTS };
