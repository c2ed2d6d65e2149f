// Runs the real programs with all hooks on, and under `audit`.
const path = require('node:path');
const { run } = require('./command');
const { installProgram } = require('./prepare');
const { programsIn } = require('./programs');

const LIMIT_SECONDS = 120;

/**
 * @param {string} work
 * @param {string} pellucid
 * @returns {{ name: string, isSame: boolean, observed: number, missed: { kind: string }[] }[]}
 */
function scoreTransparency(work, pellucid) {
  const folder = path.resolve(__dirname, '../programs');
  return programsIn(folder).map(({ name }) => {
    const target = installProgram(path.join(folder, name), path.join(work, 'programs'));
    const under = (/** @type {string[]} */ ...command) => run([...command, '{entry}'], target, LIMIT_SECONDS);
    const plain = under('node');
    const hooked = under(pellucid, 'run', '--dependencies', '--analysis', path.join(__dirname, 'all-hooks.js'));
    const { observed, missed } = JSON.parse(under(pellucid, 'audit', '--dependencies', '--format', 'json').stdout);
    return { name, isSame: plain.stdout === hooked.stdout && plain.status === hooked.status, observed, missed };
  });
}

module.exports = { scoreTransparency };
