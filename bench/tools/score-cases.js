// Scores a checker on small programs, each in a buggy and a fixed form. bench/cases/README.md explains the marks.
const fs = require('node:fs');
const path = require('node:path');
const { runChecker } = require('./command');
const { install } = require('./prepare');

/** @typedef {{ name: string, lines: string[] }} File */

const FOLDER = path.join(__dirname, '../cases');
const MARK = / (?:\/\/|<!--) (bug|here)(?: -->)?$/;
const FIX = /^(\s*)(?:\/\/|<!--) fix: (.*?)(?: -->)?$/;

const GROUPS = fs.readdirSync(FOLDER, { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules').map((entry) => entry.name);

/** @param {string} line */
const isBug = (line) => MARK.exec(line)?.[1] === 'bug';

/** @param {string} file */
const linesOf = (file) => fs.readFileSync(file, 'utf8').split('\n');

/**
 * @param {string} source A file or a folder.
 * @returns {File[]}
 */
function readCase(source) {
  if (fs.statSync(source).isFile()) return [{ name: `index${path.extname(source)}`, lines: linesOf(source) }];
  return fs.readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((name) => fs.statSync(path.join(source, name)).isFile())
    .map((name) => ({ name, lines: linesOf(path.join(source, name)) }));
}

/**
 * Checks the files as a package of their own, below the installed packages.
 * @param {File[]} files
 * @param {string} work
 * @param {string[]} command
 */
function check(files, work, command) {
  const dir = fs.mkdtempSync(path.join(work, 'case-'));
  for (const { name, lines } of [{ name: 'package.json', lines: ['{}'] }, ...files]) {
    fs.mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    fs.writeFileSync(path.join(dir, name), lines.map((line) => line.replace(MARK, '')).join('\n'));
  }
  const { findings } = runChecker(command, { dir, entry: '.' });
  fs.rmSync(dir, { recursive: true });
  return findings;
}

/**
 * @param {File[]} files
 * @param {string} work
 * @param {string[]} command
 */
function scoreCase(files, work, command) {
  const all = files.flatMap(({ lines }) => lines);
  const [hasMark, hasFix] = [MARK, FIX].map((pattern) => all.some((line) => pattern.test(line)));
  const result = { found: true, quiet: true };
  if (hasMark) {
    const buggy = files.map(({ name, lines }) => ({ name, lines: lines.filter((line) => !FIX.test(line)) }));
    const onMarks = (check(buggy, work, command) ?? [])
      .filter(({ file, line }) => MARK.test(buggy.find(({ name }) => name === file)?.lines[line - 1] ?? ''));
    result.found = onMarks.length >= Math.max(1, all.filter(isBug).length);
  }
  if (hasFix || !hasMark) {
    const fixed = files.map(({ name, lines }) =>
      ({ name, lines: lines.filter((line) => !isBug(line)).map((line) => line.replace(FIX, '$1$2')) }));
    result.quiet = check(fixed, work, command)?.length === 0;
  }
  return result;
}

/**
 * @param {string} group One of `GROUPS`.
 * @param {string} work Gets the packages that the cases use.
 * @param {string[]} command Prints `{"findings": [{"file", "line"}]}`.
 */
function scoreCases(group, work, command) {
  install(FOLDER, work);
  const rows = Object.fromEntries(fs.readdirSync(path.join(FOLDER, group))
    .map((name) => [name, scoreCase(readCase(path.join(FOLDER, group, name)), work, command)]));
  const results = Object.values(rows);
  const passed = results.filter(({ found, quiet }) => found && quiet).length;
  return { rows, totals: { passed, cases: results.length } };
}

module.exports = { GROUPS, scoreCases };
