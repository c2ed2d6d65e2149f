// The rule solver beside Ascent, and on Soufflé's tests.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { run, runWithMemory } = require('./command');

const PROGRAMS = path.join(__dirname, '../datalog');

/** Random graphs, and a pointer program of 1,800 modules with 60 variables and 30 objects each. @param {string} dir */
function writeFacts(dir) {
  let seed = 1;
  const draw = (/** @type {number} */ bound) => (seed = (seed * 48271) % 2147483647) % bound;
  /** @type {(name: string, count: number, row: (index: number) => number[]) => void} */
  const write = (name, count, row) =>
    fs.writeFileSync(path.join(dir, `${name}.facts`), Array.from({ length: count }, (_, index) => `${row(index).join('\t')}\n`).join(''));
  fs.mkdirSync(dir, { recursive: true });
  write('edge', 6000, () => [draw(2000), draw(2000)]);
  write('road', 4500, () => [draw(1300), draw(1300), 1 + draw(100)]);
  const [variable, object] = [(/** @type {number} */ index) => (index % 1800) * 90 + draw(60), (/** @type {number} */ index) => (index % 1800) * 90 + 60 + draw(30)];
  write('address', 1800 * 30, (index) => [variable(index), object(index)]);
  for (const [name, count] of Object.entries({ assign: 80, load: 8, store: 8 })) write(name, 1800 * count, (index) => [variable(index), variable(index)]);
}

/** The fastest of three runs of each. @param {string} work @param {string} pellucid */
function raceAscent(work, pellucid) {
  const dir = path.join(work, 'datalog');
  writeFacts(dir);
  execFileSync('cargo', ['build', '--quiet', '--release', '--locked', '--target-dir', dir], { cwd: path.join(PROGRAMS, 'ascent'), stdio: 'inherit' });
  return ['closure', 'andersen', 'distances'].map((name) => {
    const [ours, theirs] = [[pellucid, 'rules', 'run', path.join(PROGRAMS, `${name}.dl`)], [path.join(dir, 'release/ascent-peer'), name]]
      .map((command) => [1, 2, 3].map(() => runWithMemory(command, { dir, entry: '' })).toSorted((a, b) => a.seconds - b.seconds)[0]);
    const tuples = Number(ours.stdout.split('\t')[1]);
    if (tuples !== theirs.json) throw new Error(`${name}: ${tuples} tuples, and Ascent has ${theirs.json}`);
    return { name, tuples, ours, theirs };
  });
}

const sortedLines = (/** @type {string} */ text) => text.split('\n').filter(Boolean).toSorted().join('\n');

/** Each test by its outcome. @param {string} checkout @param {string} work @param {string} pellucid */
function scoreSouffle(checkout, work, pellucid) {
  const [tests, out] = [path.join(checkout, 'tests/evaluation'), path.join(work, 'souffle')];
  /** @type {Record<'passed' | 'failed' | 'outside', string[]>} */
  const outcomes = { passed: [], failed: [], outside: [] };
  for (const name of fs.readdirSync(tests).filter((it) => fs.existsSync(path.join(tests, it, `${it}.dl`)))) {
    const dir = path.join(tests, name);
    fs.rmSync(out, { recursive: true, force: true });
    const { status, stdout, stderr } = run([pellucid, 'rules', 'run', `${name}.dl`, '-F', 'facts', '-D', out], { dir, entry: '' }, 60);
    const read = (/** @type {string[]} */ ...parts) => fs.existsSync(path.join(...parts)) && sortedLines(fs.readFileSync(path.join(...parts), 'utf8'));
    const isRight = status === 0 && sortedLines(stdout) === read(dir, `${name}.out`)
      && fs.readdirSync(dir).filter((file) => file.endsWith('.csv')).every((file) => read(dir, file) === read(out, file));
    const failure = stderr.includes('is not supported') ? 'outside' : 'failed';
    outcomes[isRight ? 'passed' : failure].push(`${name}: ${stderr.split('\n')[0]}`);
  }
  return outcomes;
}

module.exports = { raceAscent, scoreSouffle };
