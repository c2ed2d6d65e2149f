// usage: node score.js graph|check|cases|slowdown WORK COMMAND...
// Scores any command, with {entry} filled in, on a work folder that bench/run has prepared.
// The last line of output holds the totals as JSON.
const path = require('node:path');
const { programsIn } = require('./programs');
const { scoreCases } = require('./score-cases');
const { scoreCheck } = require('./score-check');
const { scoreGraph } = require('./score-graph');
const { scoreSlowdown } = require('./score-slowdown');

const [measure, work, ...command] = process.argv.slice(2);

/** @type {Record<string, () => { rows: object, totals: object }>} */
const scorers = {
  graph: () => scoreGraph(programsIn(path.join(work, 'programs')), command),
  check: () => scoreCheck(programsIn(path.join(work, 'programs')), command),
  cases: () => scoreCases(command),
  slowdown: () => scoreSlowdown(work, command),
};

if (!Object.hasOwn(scorers, measure) || command.length === 0) {
  console.error(`usage: node score.js ${Object.keys(scorers).join('|')} WORK COMMAND...`);
  process.exit(2);
}
const { rows, totals } = scorers[measure]();
console.table(rows);
console.log(JSON.stringify(totals));
