// Runs the real programs with all hooks on, recorded and replayed, and under `audit`.
const path = require('node:path');
const { run } = require('./command');
const { installProgram } = require('./prepare');
const { programsIn } = require('./programs');
const { COUNT_EVENTS } = require('./score-replay');

const LIMIT_SECONDS = 120;

/**
 * @param {string} work
 * @param {string} pellucid
 * @returns {{ name: string, isSame: boolean, isSameRecorded: boolean, isReplayed: boolean, observed: number, missed: { kind: string }[] }[]}
 */
function scoreTransparency(work, pellucid) {
  const folder = path.resolve(__dirname, '../programs');
  return programsIn(folder).map(({ name }) => {
    const target = installProgram(path.join(folder, name), path.join(work, 'programs'));
    const under = (/** @type {string[]} */ ...command) => run([...command, '{entry}'], target, LIMIT_SECONDS);
    const plain = under('node');
    const hooked = under(pellucid, 'run', '--dependencies', '--analysis', path.join(__dirname, 'all-hooks.js'));
    const { observed, missed } = JSON.parse(under(pellucid, 'audit', '--dependencies', '--format', 'json').stdout);
    const trace = path.join(work, 'program.trace');
    const recorded = under(pellucid, 'record', '--dependencies', '--analysis', COUNT_EVENTS, '-o', trace);
    const counts = run([pellucid, 'replay', '--analysis', COUNT_EVENTS, trace], { dir: work, entry: '' }, LIMIT_SECONDS).stdout;
    return {
      name,
      isSame: plain.stdout === hooked.stdout && plain.status === hooked.status,
      isSameRecorded: plain.stdout === recorded.stdout.replace(/^events .*\n$/m, '') && plain.status === recorded.status,
      isReplayed: counts.startsWith('events ') && recorded.stdout.endsWith(counts),
      observed,
      missed,
    };
  });
}

module.exports = { scoreTransparency };
