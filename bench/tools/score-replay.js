// Times `record` and `replay` on the Octane programs, and measures their memory for a short and a long run.
const fs = require('node:fs');
const path = require('node:path');
const { run, runWithMemory } = require('./command');
const { writeOctane } = require('./octane');
const { isSelected } = require('./programs');
const { NAMES } = require('./score-slowdown');

const LIMIT_SECONDS = 300;
const COUNT_EVENTS = path.join(__dirname, 'count-events.js');

/** Each round sends a new object and a new string through the outside, and is called from there. */
const CHURN = `
const waiting = new Map();
for (let round = 0; round < Number(process.argv[2]); round++) {
  waiting.set(round % 100, { round, text: String(Math.random()) });
  [waiting.get(round % 100)].forEach((item) => item.text.length + item.round);
}
`;

/** @param {string[]} command @param {import('./command').Target} target */
function secondsOf(command, target) {
  const { status, seconds } = run(command, target, LIMIT_SECONDS);
  return status === 0 ? seconds : NaN;
}

/** @param {string} work Has the peers installed. @param {string} pellucid */
function timeReplay(work, pellucid) {
  return NAMES.filter(isSelected).map((name) => {
    const target = writeOctane(work, name);
    const trace = path.join(target.dir, `${name}.trace`);
    const plain = Math.min(...[1, 2, 3].map(() => secondsOf(['node', '{entry}'], target)));
    const commands = [['record', '-o', trace, '{entry}'], ['replay', trace], ['replay', '--analysis', COUNT_EVENTS, trace]];
    const slowdowns = commands.map((command) => secondsOf([pellucid, ...command], target) / plain);
    return { name, plain, slowdowns, kilobytes: Math.round(fs.statSync(trace).size / 1024) };
  });
}

/** @param {string} work @param {string} pellucid */
function measureChurn(work, pellucid) {
  const target = { dir: work, entry: 'churn.cjs' };
  fs.writeFileSync(path.join(work, target.entry), CHURN);
  return [1e6, 1e7].map((rounds) => {
    const commands = [['record', '-o', 'churn.trace', '{entry}', '--', `${rounds}`], ['replay', 'churn.trace']];
    const megabytes = commands.map((command) => runWithMemory([pellucid, ...command], target).megabytes);
    return [rounds, Math.round(fs.statSync(path.join(work, 'churn.trace')).size / 2 ** 20), ...megabytes];
  });
}

module.exports = { COUNT_EVENTS, measureChurn, timeReplay };
