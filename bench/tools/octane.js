// Makes whole programs of Octane's benchmarks.
const fs = require('node:fs');
const path = require('node:path');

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
 * Writes a benchmark as one file that prints "finished" when its own checks pass.
 * @param {string} work Has the peers installed, and gets the folder `octane`.
 * @param {string} name
 * @returns {import('./command').Target}
 */
function writeOctane(work, name) {
  const [dir, entry] = [path.resolve(work, 'octane'), `${name}.js`];
  const sources = path.join(work, 'peers/node_modules/benchmark-octane/lib/octane');
  /** @param {string} file */
  const read = (file) => fs.readFileSync(path.join(sources, file), 'utf8');
  fs.mkdirSync(dir, { recursive: true });
  fs.writeFileSync(path.join(dir, 'package.json'), '{}');
  fs.writeFileSync(path.join(dir, entry), read('base.js') + read(entry) + DRIVER);
  return { dir, entry };
}

module.exports = { writeOctane };
