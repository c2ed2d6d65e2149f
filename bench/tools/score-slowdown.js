// Times seven self-checking Octane programs as whole processes: under plain Node, and under a dynamic analysis.
const { run } = require('./command');
const { round, sum } = require('./numbers');
const { writeOctane } = require('./octane');
const { isSelected } = require('./programs');

const NAMES = ['richards', 'deltablue', 'raytrace', 'splay', 'navier-stokes', 'crypto', 'earley-boyer'];

/**
 * @param {string[]} command
 * @param {import('./command').Target} target
 */
function time(command, target) {
  const { stdout, seconds } = run(command, target, 300);
  return { seconds: stdout?.includes('finished') ? seconds : NaN, events: /events (.*)/.exec(stdout)?.[1] };
}

/**
 * @param {string} work Has the peers installed, and gets the folder `octane`.
 * @param {string[]} command Runs {entry}.
 */
function scoreSlowdown(work, command) {
  const rows = Object.fromEntries(NAMES.filter(isSelected).map((name) => {
    const target = writeOctane(work, name);
    const plain = Math.min(...[1, 2, 3].map(() => time(['node', '{entry}'], target).seconds));
    const { seconds, events } = time(command, target);
    return [name, { plain: round(plain, 2), seconds: round(seconds, 2), slowdown: round(seconds / plain, 1), events }];
  }));
  const logarithms = Object.values(rows).map(({ slowdown }) => Math.log(slowdown));
  return { rows, totals: { slowdown: round(Math.exp(sum(logarithms) / logarithms.length), 1) } };
}

module.exports = { NAMES, scoreSlowdown };
