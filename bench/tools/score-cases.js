// A case passes when its buggy program gets a finding on a marked line and its fixed program gets none.
//   CODE // bug    only in the buggy program; a finding may point here
//   CODE // here   in both programs; a finding may point here
//   // fix: CODE   only in the fixed program
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { runChecker } = require('./command');

const FOLDER = path.join(__dirname, '../cases');
const MARK = / (?:\/\/|<!--) (bug|here)(?: -->)?$/;
const FIX = /^(\s*)(?:\/\/|<!--) fix: (.*?)(?: -->)?$/;

/**
 * @param {string[]} command
 * @param {string} entry
 * @param {string[]} lines
 */
function findings(command, entry, lines) {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'case-'));
  fs.writeFileSync(path.join(dir, entry), lines.map((line) => line.replace(MARK, '')).join('\n'));
  const result = runChecker(command, { dir, entry });
  fs.rmSync(dir, { recursive: true });
  return result.findings;
}

/** @param {string[]} command Prints `{"findings": [{"line"}]}`. */
function scoreCases(command) {
  const rows = Object.fromEntries(fs.readdirSync(FOLDER).map((name) => {
    const entry = `main${path.extname(name)}`;
    const lines = fs.readFileSync(path.join(FOLDER, name), 'utf8').split('\n');
    const buggy = lines.filter((line) => !FIX.test(line));
    const fixed = lines.filter((line) => MARK.exec(line)?.[1] !== 'bug').map((line) => line.replace(FIX, '$1$2'));
    const found = Boolean(findings(command, entry, buggy)?.some(({ line }) => MARK.test(buggy[line - 1] ?? '')));
    return [name, { found, quiet: findings(command, entry, fixed)?.length === 0 }];
  }));
  const results = Object.values(rows);
  const passed = results.filter(({ found, quiet }) => found && quiet).length;
  return { rows, totals: { passed, cases: results.length } };
}

module.exports = { scoreCases };
