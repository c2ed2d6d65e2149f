// usage: node score.js graph|check|bugs|held-out|apps|cases/GROUP|slowdown WORK COMMAND...
// Scores any command, with {entry} filled in, on a work folder that bench/run has prepared.
// The last line of output holds the totals as JSON.
const path = require('node:path');
const { programsIn } = require('./programs');
const { scoreApps } = require('./score-apps');
const { scoreBugs } = require('./score-bugs');
const { GROUPS, scoreCases } = require('./score-cases');
const { scoreCheck } = require('./score-check');
const { scoreGraph } = require('./score-graph');
const { scoreSlowdown } = require('./score-slowdown');

const [measure, work, ...command] = process.argv.slice(2);

/** @type {Record<string, () => { rows: object, totals: object }>} */
const scorers = {
  graph: () => scoreGraph(programsIn(path.join(work, 'programs')), command),
  check: () => scoreCheck(programsIn(path.join(work, 'programs')), command),
  bugs: () => scoreBugs(path.join(__dirname, '../real'), path.join(work, 'bugs'), command),
  'held-out': () => scoreBugs(path.join(__dirname, '../real/held-out'), path.join(work, 'held-out'), command),
  apps: () => scoreApps(path.join(work, 'apps'), command),
  ...Object.fromEntries(GROUPS.map((group) => [`cases/${group}`, () => scoreCases(group, path.join(work, 'cases'), command)])),
  slowdown: () => scoreSlowdown(work, command),
};

if (!Object.hasOwn(scorers, measure) || command.length === 0) {
  console.error(`usage: node score.js ${Object.keys(scorers).join('|')} WORK COMMAND...`);
  process.exit(2);
}
const { rows, totals } = scorers[measure]();
console.table(rows);
console.log(JSON.stringify(totals));
