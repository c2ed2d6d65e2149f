// Times seven self-checking Octane programs as whole processes: under plain Node, and under a dynamic analysis.
const fs = require('node:fs');
const path = require('node:path');
const { run } = require('./command');
const { round, sum } = require('./numbers');
const { isSelected } = require('./programs');

const NAMES = ['richards', 'deltablue', 'raytrace', 'splay', 'navier-stokes', 'crypto', 'earley-boyer'];
const DRIVER = `
BenchmarkSuite.ResetRNG();
BenchmarkSuite.suites[0].benchmarks.forEach(function (benchmark) {
  benchmark.Setup();
  for (var i = 0; i < benchmark.deterministicIterations / 10; i++) benchmark.run();
  benchmark.TearDown();
});
console.log('finished');
`;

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
  const dir = path.resolve(work, 'octane');
  const sources = path.join(work, 'peers/node_modules/benchmark-octane/lib/octane');
  /** @param {string} file */
  const read = (file) => fs.readFileSync(path.join(sources, file), 'utf8');
  fs.mkdirSync(dir, { recursive: true });
  fs.writeFileSync(path.join(dir, 'package.json'), '{}');

  const rows = Object.fromEntries(NAMES.filter(isSelected).map((name) => {
    const entry = `${name}.js`;
    fs.writeFileSync(path.join(dir, entry), read('base.js') + read(entry) + DRIVER);
    const plain = Math.min(...[1, 2, 3].map(() => time(['node', entry], { dir, entry }).seconds));
    const { seconds, events } = time(command, { dir, entry });
    return [name, { plain: round(plain, 2), seconds: round(seconds, 2), slowdown: round(seconds / plain, 1), events }];
  }));
  const logarithms = Object.values(rows).map(({ slowdown }) => Math.log(slowdown));
  return { rows, totals: { slowdown: round(Math.exp(sum(logarithms) / logarithms.length), 1) } };
}

module.exports = { scoreSlowdown };
