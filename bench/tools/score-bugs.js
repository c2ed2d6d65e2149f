// Scores a checker on bugs that maintainers have fixed. bench/real/README.md defines the lists and the figures.
const fs = require('node:fs');
const path = require('node:path');
const { runChecker } = require('./command');
const { percent, sum } = require('./numbers');
const { unpack } = require('./unpack');

/**
 * @import { Finding, Place } from './command'
 * @typedef {Place & { package: string, version: string, verdict: 'true' | 'false' | 'unsure' }} Verdict
 * @typedef {{ name: string, version: string, seconds: number, findings: Finding[] | undefined }} Run
 *
 * @typedef {object} Bug
 * @property {string} package
 * @property {string} buggy
 * @property {string} fixed
 * @property {string} file
 * @property {number[]} lines
 * @property {Place[]} [also]
 * @property {string} kind
 * @property {string} why
 */

/**
 * The rows of a file of JSON lines that are about the packages which ONLY picks.
 * @param {string} file
 */
function readRows(file) {
  const only = process.env.ONLY?.split(',');
  const rows = fs.readFileSync(file, 'utf8').trim().split('\n').map((line) => JSON.parse(line));
  return rows.filter((row) => !only || only.includes(row.package));
}

/** @type {(finding: Finding, bug: Bug) => boolean} */
const pointsAt = (finding, bug) => [finding, ...(finding.related ?? [])].some(({ file, line }) =>
  (file === bug.file && bug.lines.includes(line)) || bug.also?.some((at) => at.file === file && at.line === line));

/** @type {(findings: Finding[], like: Finding) => number} */
const countLike = (findings, { rule, file, message }) =>
  findings.filter((it) => it.rule === rule && it.file === file && it.message === message).length;

/**
 * Gives a function that checks a version of a package, each version only once.
 * @param {Bug[]} bugs
 * @param {string} work
 * @param {string[]} command
 * @returns {(name: string, version: string) => Run}
 */
function checkerOf(bugs, work, command) {
  /** @type {Map<string, Run>} */
  const runs = new Map();
  return (name, version) => {
    const needsDependencies = bugs.some((bug) =>
      bug.package === name && bug.kind === 'dependency-api' && [bug.buggy, bug.fixed].includes(version));
    const dir = unpack(work, name, version, needsDependencies);
    const run = runs.get(dir) ?? { name, version, ...runChecker(command, { dir, entry: '.' }) };
    runs.set(dir, run);
    return run;
  };
}

/**
 * @param {string} list A folder with bugs.jsonl, and perhaps verdicts.jsonl.
 * @param {string} work Gets the packages.
 * @param {string[]} command Runs in each package's folder, and prints `{"findings": [...]}`.
 */
function scoreBugs(list, work, command) {
  /** @type {Bug[]} */
  const bugs = readRows(path.join(list, 'bugs.jsonl'));
  const verdictsFile = path.join(list, 'verdicts.jsonl');
  /** @type {Verdict[]} */
  const verdicts = fs.existsSync(verdictsFile) ? readRows(verdictsFile) : [];
  const check = checkerOf(bugs, work, command);

  /** A finding names a bug if it points at it, and the fixed version has fewer of its like. @param {Bug} bug */
  function isFound(bug) {
    const { findings = [] } = check(bug.package, bug.buggy);
    return findings.filter((finding) => pointsAt(finding, bug)).some((finding) => {
      const fixed = check(bug.package, bug.fixed).findings;
      return fixed !== undefined && countLike(fixed, finding) < countLike(findings, finding);
    });
  }

  /** @type {Record<string, { bugs: number, found: number }>} */
  const rows = {};
  for (const bug of bugs) {
    const row = (rows[bug.kind] ??= { bugs: 0, found: 0 });
    row.bugs += 1;
    if (isFound(bug)) row.found += 1;
    else if (process.env.MISSED) console.error(`missed ${bug.package}@${bug.buggy} ${bug.file}:${bug.lines[0]} ${bug.why}`);
  }

  const runs = [...new Set(bugs.map((bug) => check(bug.package, bug.buggy)))];
  const others = { true: 0, false: 0, unsure: 0, unjudged: 0 };
  /** @type {string[]} */
  const lines = [];
  for (const { name, version, findings } of runs) {
    const listed = bugs.filter((bug) => bug.package === name && bug.buggy === version);
    const judged = verdicts.filter((it) => it.package === name && it.version === version);
    if (!findings) lines.push(`${name}@${version} failed`);
    for (const finding of findings ?? []) {
      const text = `${name}@${version} ${finding.file}:${finding.line} ${finding.rule}: ${finding.message}`;
      lines.push(text.replaceAll(/\s*\n\s*/g, ' '));
      if (listed.some((bug) => pointsAt(finding, bug))) continue;
      const verdict = judged.find(({ file, line }) => file === finding.file && line === finding.line)?.verdict;
      if (!verdict && process.env.NEW) console.error(`new ${text}`);
      others[verdict ?? 'unjudged'] += 1;
    }
  }

  const found = sum(Object.values(rows).map((row) => row.found));
  const counts = runs.map(({ findings }) => findings?.length ?? 0).toSorted((a, b) => a - b);
  const totals = {
    bugs: bugs.length,
    found,
    recall: percent(found, bugs.length),
    others,
    medianFindings: counts[counts.length >> 1],
    failed: runs.filter(({ findings }) => !findings).length,
    seconds: Math.round(sum(runs.map((run) => run.seconds))),
  };
  return { rows, totals, snapshot: lines.toSorted().map((line) => `${line}\n`).join('') };
}

module.exports = { scoreBugs };
