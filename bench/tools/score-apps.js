// Times a checker on applications with their dependencies installed: with an empty cache, and again after an edit.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { problemsIn, runWithMemory } = require('./command');
const { round, sum, total } = require('./numbers');
const { unpack } = require('./unpack');

const LIST = path.join(__dirname, '../real/apps.txt');
const EDIT = '\nfunction addedByAnEdit(list) { return list.length; }\n';

/**
 * @param {string} dir
 * @param {string} edited The file that gets a new function before the second run.
 * @param {string[]} command
 */
function measure(dir, edited, command) {
  const cache = fs.mkdtempSync(path.join(os.tmpdir(), 'cache-'));
  const [tool, ...args] = command;
  const withCache = ['env', `PELLUCID_CACHE_DIR=${cache}`, tool.includes('/') ? path.resolve(tool) : tool, ...args];
  const file = path.join(dir, edited);
  const original = fs.readFileSync(file);
  try {
    const first = runWithMemory(withCache, { dir, entry: '.' });
    fs.appendFileSync(file, EDIT);
    const again = first.json ? runWithMemory(withCache, { dir, entry: '.' }) : first;
    return {
      seconds: round(first.seconds, 2),
      secondsAfterEdit: round(again.seconds, 2),
      peakMB: first.megabytes,
      findings: problemsIn(first.json)?.length,
    };
  } finally {
    fs.writeFileSync(file, original);
    fs.rmSync(cache, { recursive: true });
  }
}

/**
 * @param {string} work Gets the applications.
 * @param {string[]} command Runs in each application's folder, and prints `{"findings": [...]}`.
 */
function scoreApps(work, command) {
  const only = process.env.ONLY?.split(',');
  const apps = fs.readFileSync(LIST, 'utf8').trim().split('\n').map((line) => line.split(' '));
  const rows = Object.fromEntries(apps.filter(([name]) => !only || only.includes(name))
    .map(([name, version, edited]) => [name, measure(unpack(work, name, version, true), edited, command)]));
  const all = Object.values(rows);
  const totals = {
    seconds: round(total(rows, 'seconds'), 2),
    secondsAfterEdit: round(total(rows, 'secondsAfterEdit'), 2),
    peakMB: Math.max(...all.map((row) => row.peakMB)),
    findings: sum(all.map((row) => row.findings ?? 0)),
    failed: all.filter((row) => row.findings === undefined).length,
  };
  return { rows, totals };
}

module.exports = { scoreApps };
