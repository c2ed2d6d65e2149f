// The reports of bench/run. Each prepares what it needs, measures, and returns Markdown.
const fs = require('node:fs');
const path = require('node:path');
const { runTool, runWithMemory } = require('./command');
const { SHAPE_WRITERS, writeCopies, writeGenerated } = require('./grow');
const { KINDS } = require('./mutate');
const { percent, sum } = require('./numbers');
const { install, installProgram, prepareCorpus } = require('./prepare');
const { programsIn } = require('./programs');
const { scoreApps } = require('./score-apps');
const { scoreBugs } = require('./score-bugs');
const { GROUPS, scoreCases } = require('./score-cases');
const { scoreCheck } = require('./score-check');
const { scoreExplore } = require('./score-explore');
const { scoreGraph } = require('./score-graph');
const { raceBlindMutation, scoreLearning } = require('./score-learn');
const { TASKS, countEquivalent, prepareModels, scoreModel } = require('./score-models');
const { checkPages, countReported, pagesIn, statsOf } = require('./score-pages');
const { measureChurn, timeReplay } = require('./score-replay');
const { raceAscent, scoreSouffle } = require('./score-rules');
const { scoreSamples } = require('./score-sample');
const { scoreSlowdown } = require('./score-slowdown');
const { scoreSolvers } = require('./score-solvers');
const { scoreTest262 } = require('./score-test262');
const { scoreTransparency } = require('./score-transparency');
const { tryPackages } = require('./try-packages');

/**
 * @typedef {object} Setup
 * @property {string} work
 * @property {string} pellucid
 * @property {boolean} extra Whether to use the held-out programs.
 * @property {boolean} snapshot Whether to write the findings on a list of bugs beside that list.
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
function cases({ work, pellucid }) {
  const groups = GROUPS.filter((group) => process.env.ONLY?.split(',').includes(group) ?? true);
  const scores = groups.map((group) => {
    const command = [pellucid, 'check', ...(group === 'security' ? ['--security'] : []), '--format', 'json'];
    return Object.assign(scoreCases(group, path.join(work, 'cases'), command), { group });
  });
  const failures = scores.flatMap(({ group, rows }) => Object.entries(rows)
    .filter(([, { found, quiet }]) => !found || !quiet)
    .map(([name, { found, quiet }]) => [`${group}/${name}`, found ? 'yes' : 'no', quiet ? 'yes' : 'no']));
  return [
    '## Cases',
    table(['Group', 'Passed', 'Cases'], scores.map(({ group, totals }) => [group, totals.passed, totals.cases])),
    ...(process.env.MISSED ? [table(['Case', 'Bugs reported', 'Correct program accepted'], failures)] : []),
  ];
}

/**
 * @param {string} title
 * @param {string} list A folder with bugs.jsonl.
 * @param {string} folder Where in WORK its packages go.
 * @returns {Report}
 */
const bugsOf = (title, list, folder) => (setup) => {
  const commands = [[setup.pellucid, 'check', '--format', 'json'], peer(setup, 'tsc-folder.js')];
  const [ours, theirs] = commands.map((command) => scoreBugs(list, path.join(setup.work, folder), command));
  if (setup.snapshot) fs.writeFileSync(path.join(list, 'findings.txt'), ours.snapshot);
  const summary = Object.entries({ Pellucid: ours.totals, '`tsc --checkJs`': theirs.totals }).map(([tool, totals]) => [
    tool, `${totals.found} of ${totals.bugs}`, totals.recall, totals.medianFindings,
    Object.values(totals.others).join(' / '), totals.seconds, totals.failed,
  ]);
  const kinds = Object.entries(ours.rows).map(([kind, row]) => [kind, row.bugs, `${row.found} / ${theirs.rows[kind].found}`]);
  return [
    `## ${title}: Pellucid / tsc`,
    table(['Tool', 'Found', 'Recall', 'Median findings', 'Others: true / false / unsure / unjudged', 'Seconds', 'Failed'], summary),
    table(['Kind', 'Bugs', 'Found'], kinds),
  ];
};

const bugs = bugsOf('Real bugs', path.join(BENCH, 'real'), 'bugs');
const heldOut = bugsOf('Real bugs that were kept aside', path.join(BENCH, 'real/held-out'), 'held-out');

/** @type {Report} */
function apps(setup) {
  const commands = [[setup.pellucid, 'check', '--format', 'json'], peer(setup, 'tsc-folder.js')];
  const [ours, theirs] = commands.map((command) => scoreApps(path.join(setup.work, 'apps'), command));
  const columns = /** @type {const} */ (['seconds', 'secondsAfterEdit', 'peakMB', 'findings']);
  /** @type {(name: string, ...sides: typeof ours.rows[string][]) => string[]} */
  const row = (name, ...sides) => [name, ...columns.map((column) => sides.map((side) => side[column] ?? 'failed').join(' / '))];
  return [
    '## Applications: Pellucid / tsc',
    table(['Application', 'Seconds', 'After an edit', 'Peak MB', 'Findings'], [
      ...Object.keys(ours.rows).map((name) => row(name, ours.rows[name], theirs.rows[name])),
      row('**All**', ours.totals, theirs.totals),
    ]),
  ];
}

/** Under node_modules, TodoMVC's examples would count as installed packages. @param {string} work */
function installExamples(work) {
  install(path.join(BENCH, 'pages'), path.join(work, 'pages'));
  const examples = path.join(work, 'pages/examples');
  fs.cpSync(path.join(work, 'pages/node_modules/todomvc/examples'), examples, { recursive: true });
  return examples;
}

/** @type {Report} */
function samples({ pellucid }) {
  const rows = [1, 2].map((seed) => [seed, ...Object.values(scoreSamples(pellucid, seed))]);
  return ['## Samples of built-ins against Node', table(['Seed', 'Built-ins', 'Abstract inputs', 'Sound', 'Tight', 'Exact', 'With `unknown`'], rows)];
}

/** @type {Report} */
function uses(setup) {
  /** @type {[string, import('./command').Target[], string][]} */
  const sets = [
    ['the twelve programs', corpus(setup), 'node_modules'],
    ['the same, with `.d.ts` files', corpus(setup), '**/node_modules/**/*.{js,cjs,mjs}'],
    ['TodoMVC', pagesIn(installExamples(setup.work)), '**/{bower_components,node_modules,lib,libs,vendor}'],
  ];
  const rows = sets.map(([name, targets, opaque]) => {
    const all = targets.map((target) => runTool([setup.pellucid, 'api', '{entry}', '--opaque', opaque, '--format', 'json'], target).json.callSites)
      .filter((sites) => sites.all > 0);
    return [name, all.length, ...['unguessed', 'resolved', 'named'].map((key) => percent(sum(all.map((sites) => sites[key] / sites.all)), all.length))];
  });
  return ['## Call sites with opaque dependencies', table(['Set', 'Programs', 'Points-to alone', 'With use analysis', 'With library paths'], rows)];
}

/** How many runs have found a model, and their mean time. @param {ReturnType<typeof scoreModel>[]} scores */
const foundAndTime = (...scores) => [
  `${sum(scores.map((it) => it.models.length))} of ${sum(scores.map((it) => it.runs))}`,
  (sum(scores.map((it) => it.seconds)) / scores.length).toFixed(2),
];

/** @type {Report} */
function models({ work, pellucid }) {
  const dir = prepareModels(work);
  const paper = TASKS.plain.map((task, index) => {
    const [plain, obfuscated] = [task, TASKS.obfuscated[index]].map((it) => scoreModel(pellucid, dir, it, 60));
    const exact = scoreModel(pellucid, dir, task, 5, ['--exact-fitness']);
    return { name: task.name, plain, obfuscated, exact, same: countEquivalent(dir, task.name, obfuscated.models) };
  });
  /** @param {string} name @param {typeof paper} all */
  const row = (name, all) => [
    name, ...foundAndTime(...all.map((it) => it.plain)), ...foundAndTime(...all.map((it) => it.obfuscated)), sum(all.map((it) => it.same)),
    ...foundAndTime(...all.map((it) => it.exact)),
  ];
  const libraries = TASKS.libraries.map((task) => ({
    name: task.name, partial: scoreModel(pellucid, dir, task, 5), exact: scoreModel(pellucid, dir, task, 5, ['--exact-fitness']),
  }));
  return [
    '## Synthesized models',
    table(['Function', 'Found', 'Seconds', 'Obfuscated: found', 'Seconds', 'Equivalent', 'Exact fitness: found', 'Seconds'],
      [...paper.map((it) => row(it.name, [it])), row('**All**', paper)]),
    table(['Function', 'Found', 'Seconds'], TASKS.harder.map((task) => [task.name, ...foundAndTime(scoreModel(pellucid, dir, task, 60))])),
    table(['Function', 'Found', 'Seconds', 'Exact fitness: found', 'Seconds'], [
      ...libraries.map(({ name, partial, exact }) => [name, ...foundAndTime(partial), ...foundAndTime(exact)]),
      ['**All**', ...foundAndTime(...libraries.map((it) => it.partial)), ...foundAndTime(...libraries.map((it) => it.exact))],
    ]),
  ];
}

/** @type {Report} */
function rules({ work, pellucid }) {
  const rows = raceAscent(work, pellucid).map(({ name, tuples, ours, theirs }) => [
    name, tuples, `${ours.seconds.toFixed(2)} / ${theirs.seconds.toFixed(2)}`, asTimes(ours.seconds / theirs.seconds),
    `${ours.megabytes} / ${theirs.megabytes}`, asTimes(ours.megabytes / theirs.megabytes),
  ]);
  return ['## Rules: Pellucid / Ascent', table(['Program', 'Tuples', 'Seconds', 'Ratio', 'Peak MB', 'Ratio'], rows)];
}

/** @type {Report} */
function souffle({ work, pellucid }) {
  if (!process.env.SOUFFLE) return ["## Soufflé's tests", 'Skipped: set SOUFFLE to a checkout of souffle-lang/souffle.'];
  const { passed, failed, outside } = scoreSouffle(process.env.SOUFFLE, work, pellucid);
  const within = passed.length + failed.length;
  return [
    "## Soufflé's tests",
    `${passed.length} of ${within} give the expected output (${percent(passed.length, within)}%). ${outside.length} more use a feature that is refused by name.`,
    ...(process.env.MISSED ? [failed.join('\n'), outside.join('\n')] : []),
  ];
}

/** @type {Report} */
function explore({ work, pellucid }) {
  const { query: { json, seconds }, rows } = scoreExplore(work, pellucid);
  const accepted = json.runs.find((/** @type {{ outcome: string }} */ run) => run.outcome === 'returns true')?.source;
  const means = [0, 1].map((column) => (sum(rows.map(({ shares }) => shares[column])) / rows.length).toFixed(1));
  return [
    '## Exploring',
    `\`isValidQuery\`: ${json.coverage.covered} of ${json.coverage.all} branches in ${seconds.toFixed(1)} s, accepting \`${accepted}\`.`,
    table(['Function', 'Branches', '`explore`, %', 'Random, %', 'Seconds of `explore`'], [
      ...rows.map((row) => [row.target, row.ways, ...row.shares.map((share) => share.toFixed(1)), row.seconds.toFixed(1)]),
      ['**Mean**', '', ...means, ''],
    ]),
    ...(process.env.MISSED ? [rows.flatMap(({ crashes }) => crashes).join('\n')] : []),
  ];
}

/** @param {import('./score-learn').Score[]} scores */
const preciseAndUnsound = (scores) => {
  const [examples, precise, unsound] = /** @type {const} */ (['examples', 'precise', 'unsound']).map((key) => sum(scores.map((score) => score[key])));
  return [((100 * precise) / examples).toFixed(2), unsound];
};

/** @param {number[][]} efforts */
const meanEfforts = (efforts) => [0, 1].map((side) => Math.round(sum(efforts.map((pair) => pair[side])) / efforts.length)).join(' / ');

/** @param {string} name @param {ReturnType<typeof scoreLearning>} all */
const learningRow = (name, all) => [
  name, (sum(all.map((it) => it.seconds)) / all.length).toFixed(1), sum(all.map((it) => it.refined.examples)),
  ...preciseAndUnsound(all.map((it) => it.refined)), ...preciseAndUnsound(all.map((it) => it.unrefined)),
  meanEfforts(all.flatMap((it) => it.efforts)),
];

/** @type {Report} */
function learn({ work, pellucid }) {
  const rows = scoreLearning(work, pellucid);
  return [
    '## Learned rules',
    table(['API', 'Seconds', 'Unseen examples', 'Precise, %', 'Unsound', 'Without refinement: precise, %', 'Unsound', 'Mutants: guided / blind'],
      [...rows.map((it) => learningRow(it.api, [it])), learningRow('**All**', rows)]),
  ];
}

/** @type {Report} */
function oracle({ pellucid }) {
  if (!process.env.TEST262) return ['## The oracle on test262', 'Skipped: set TEST262 to a checkout of tc39/test262.'];
  const rows = raceBlindMutation(process.env.TEST262, pellucid);
  const all = [...rows, { api: '**All**', efforts: rows.flatMap((row) => row.efforts) }];
  return [
    '## The oracle on test262',
    table(['API', 'Searches', 'Mutants: guided / blind'], all.map(({ api, efforts }) => [api, efforts.length, efforts.length > 0 ? meanEfforts(efforts) : ''])),
  ];
}

/** @type {Report} */
function pages({ work, pellucid }) {
  const examples = installExamples(work);
  const results = checkPages(examples, pellucid).toSorted((a, b) => b.seconds - a.seconds);
  const vanilla = path.join(examples, 'vanillajs');
  const { safeCalls } = statsOf(vanilla, pellucid);
  const reported = ['slips', 'unrelated'].map((kind) => [kind, ...[1, 2, 3].map((seed) => {
    const { anywhere, inPlace } = countReported(vanilla, pellucid, { kind, count: 50, seed });
    return `${percent(anywhere, 50)} / ${percent(inPlace, 50)}`;
  })]);
  return [
    '## The pages of TodoMVC',
    `Pages: ${results.length}. Failed: ${results.filter(({ findings }) => !findings).length}. `
      + `With findings: ${results.filter(({ findings }) => findings?.length).length}.`,
    table(['Slowest pages', 'Seconds'], results.slice(0, 3).map(({ name, seconds }) => [name, seconds.toFixed(2)])),
    `vanillajs: ${results.find(({ name }) => name === 'vanillajs')?.findings?.length} findings, `
      + `${percent(safeCalls.part, safeCalls.whole)}% of ${safeCalls.whole} calls proven safe.`,
    table(['Percent of 50 misspellings reported / on their line', 'Seed 1', 'Seed 2', 'Seed 3'], reported),
  ];
}

/** @type {Report} */
function packages({ work, pellucid }) {
  const rows = tryPackages(work, pellucid).toSorted((a, b) => b.seconds - a.seconds);
  const findings = rows.flatMap((row) => (row.findings ?? []).map(({ file, line, message }) => [`${row.name}/${file}:${line}`, message]));
  return [
    '## Popular packages',
    `Packages: ${rows.length}. Lines: ${sum(rows.map((row) => row.lines))}. Failed: ${rows.filter((row) => !row.findings).length}. `
      + `Seconds: ${sum(rows.map((row) => row.seconds)).toFixed(1)}, of which ${rows[0].seconds.toFixed(1)} for ${rows[0].name}.`,
    table(['Place', 'Finding'], findings),
  ];
}

/** @type {Report} */
function lsp({ work, pellucid }) {
  const express = installProgram(path.join(BENCH, 'programs/express'), path.join(work, 'programs'));
  const { json } = runTool([process.execPath, path.join(__dirname, 'time-lsp.js'), pellucid, express.dir, '{entry}'], express);
  const rows = Object.entries(/** @type {Record<string, number[]>} */ (json))
    .map(([name, times]) => [name, times.length, Math.round(times.toSorted((a, b) => a - b)[times.length >> 1]), Math.round(Math.max(...times))]);
  return ['## The language server on express', table(['Answer', 'Times', 'Median, ms', 'Slowest, ms'], rows)];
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

/** @type {Report} */
function solvers({ work, pellucid }) {
  install(path.join(BENCH, 'peers'), path.join(work, 'peers'));
  const results = scoreSolvers(work, pellucid);
  const speeds = results.map(({ name, sparse, dense, isEqual }) => [
    name,
    [sparse, dense].map(({ json }) => (json ? json.budget.outOfBudget + json.budget.givenUp : 'failed')).join(' / '),
    isEqual ? 'yes' : 'no',
    `${sparse.seconds.toFixed(3)} / ${dense.seconds.toFixed(3)}`,
    `${(dense.seconds / sparse.seconds).toFixed(1)}×`,
  ]);
  const precision = results.map(({ name, sparse, constant }) => {
    /** @param {(stats: any) => string} show */
    const both = (show) => [sparse, constant].map(({ json }) => (json ? show(json.stats) : 'failed')).join(' / ');
    const shares = ['safeCalls', 'safeReads', 'definedReads', 'monomorphicCalls']
      .map((key) => both((stats) => percent(stats[key].part, stats[key].whole).toFixed(1)));
    const seconds = `${sparse.seconds.toFixed(3)} / ${constant.seconds.toFixed(3)}`;
    return [name, ...shares, both((stats) => stats.meanTypeSize.toFixed(2)), seconds];
  });
  return [
    '## Solvers: sparse / dense',
    table(['Program', 'Fallbacks', 'Equal results', 'Flow seconds', 'Speed ratio'], speeds),
    '## Strings: hybrid / constant',
    table(
      ['Program', 'Safe calls', 'Safe reads', 'Defined reads', 'Monomorphic calls', 'Mean type size', 'Flow seconds'],
      precision,
    ),
  ];
}

/** @type {Report} */
function growth({ work, pellucid }) {
  const express = installProgram(path.join(BENCH, 'programs/express'), path.join(work, 'programs'));
  const command = [pellucid, 'check', '--dependencies', '--format', 'json', '{entry}'];
  /** @type {Record<string, (dir: string, size: number) => import('./command').Target>} */
  const writers = { generated: writeGenerated, express: (dir, size) => writeCopies(express, dir, size), ...SHAPE_WRITERS };
  const rows = Object.entries(writers).map(([name, write]) => {
    const [small, large] = [1, 10].map((size) => {
      const target = write(path.join(work, 'growth', `${name}-${size}`), size);
      return [1, 2, 3].map(() => runWithMemory(command, target)).toSorted((a, b) => a.seconds - b.seconds)[0];
    });
    if (!small.json || !large.json) return [name, 'failed', '', '', '', ''];
    return [
      name,
      `${small.json.budget.functions} / ${large.json.budget.functions}`,
      `${small.seconds.toFixed(2)} / ${large.seconds.toFixed(2)}`,
      `${(large.seconds / small.seconds).toFixed(1)}×`,
      `${small.megabytes} / ${large.megabytes}`,
      `${(large.megabytes / small.megabytes).toFixed(1)}×`,
    ];
  });
  return [
    '## Growth of `check`: size 1 / size 10',
    table(['Program', 'Functions', 'Seconds', 'Time ratio', 'Peak MB', 'Memory ratio'], rows),
  ];
}

/** @type {Report} */
function slowdown({ work, pellucid }) {
  install(path.join(BENCH, 'peers'), path.join(work, 'peers'));
  const { rows, totals } = scoreSlowdown(work, [pellucid, 'run', '--analysis', path.join(__dirname, 'count-events.js'), '{entry}']);
  const cells = Object.entries(rows).map(([name, row]) => [name, row.plain, row.seconds, `${row.slowdown}×`]);
  return [
    '## Slowdown of `run` with count-events.js',
    table(['Program', 'Node, seconds', '`run`, seconds', 'Slowdown'], [...cells, ['**Geometric mean**', '', '', `${totals.slowdown}×`]]),
  ];
}

/** @param {number} ratio */
const asTimes = (ratio) => `${ratio.toFixed(1)}×`;

/** @type {Report} */
function replay({ work, pellucid }) {
  install(path.join(BENCH, 'peers'), path.join(work, 'peers'));
  const rows = timeReplay(work, pellucid);
  const means = [0, 1, 2].map((column) => rows.reduce((product, row) => product * row.slowdowns[column], 1) ** (1 / rows.length));
  const cells = rows.map(({ name, plain, slowdowns, kilobytes }) => [name, plain.toFixed(2), ...slowdowns.map(asTimes), kilobytes]);
  return [
    '## Record and replay',
    table(['Program', 'Node, seconds', '`record`', '`replay`', '`replay`, counting', 'Trace, KB'], [...cells, ['**Geometric mean**', '', ...means.map(asTimes), '']]),
    table(['Rounds', 'Trace, MB', '`record`, peak MB', '`replay`, peak MB'], measureChurn(work, pellucid)),
  ];
}

/** @type {Report} */
function runs({ work, pellucid }) {
  const rows = scoreTransparency(work, pellucid).map(({ name, isSame, isSameRecorded, isReplayed, observed, missed }) => [
    name,
    ...[isSame, isSameRecorded, isReplayed].map((holds) => (holds ? 'yes' : 'no')),
    observed,
    ...['file', 'call', 'function', 'value'].map((kind) => missed.filter((miss) => miss.kind === kind).length),
  ]);
  return [
    '## Real programs under `run`, `record` and `audit`',
    table(['Program', 'Same under `run`', 'Same under `record`', 'Same counts in `replay`', 'Observed', 'Missed files', 'Missed calls', 'Missed functions', 'Missed values'], rows),
  ];
}

/** @type {Report} */
function test262({ work, pellucid }) {
  if (!process.env.TEST262) return ['## test262', 'Not measured: set TEST262 to a checkout of tc39/test262.'];
  const { underNode, failures } = scoreTest262(process.env.TEST262, work, pellucid);
  const passed = underNode - failures.length;
  return [
    '## test262 with all hooks',
    `Of the ${underNode} tests that pass under Node, ${passed} pass: ${((100 * passed) / underNode).toFixed(2)}%.`,
    ...(process.env.MISSED ? [failures.join('\n')] : []),
  ];
}

/** @type {Record<string, Report>} */
const REPORTS = { graph, memory, check, bugs, 'held-out': heldOut, apps, cases, pages, samples, uses, models, rules, souffle, explore, learn, oracle, lsp, packages, scale, solvers, growth, slowdown, replay, runs, test262 };

module.exports = { REPORTS };
