// Runs a program under Node and returns the functions it entered and the calls it made.
// The callers come from V8's own stack frames, so this shares no logic with any analyzer.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const { addProbes, originalOffset } = require('./add-probes');
const { readJson } = require('./programs');

/**
 * @import { ObservedFunction, Range } from './add-probes'
 *
 * @typedef {object} Observed
 * @property {{ file: string, lines: number }[]} files
 * @property {ObservedFunction[]} functions
 * @property {number[]} entered
 * @property {{ caller: number, callee: number, site?: number[] }[]} calls `site` is where the call expression ends.
 */

/** @param {string} name */
const toPath = (name) => (name.startsWith('file:') ? fileURLToPath(name) : name);

/** @type {<T extends Range>(ranges: T[], at: number) => T | undefined} */
const innermost = (ranges, at) =>
  ranges.filter(({ from, to }) => from <= at && at < to).toSorted((a, b) => a.to - a.from - (b.to - b.from))[0];

/**
 * @param {string} dir
 * @param {string} entry
 * @param {string} scratch
 */
function loadedFiles(dir, entry, scratch) {
  const coverage = path.join(scratch, 'coverage');
  execFileSync('node', [entry], { cwd: dir, env: { ...process.env, NODE_V8_COVERAGE: coverage } });
  /** @type {{ url: string }[]} */
  const scripts = readJson(path.join(coverage, fs.readdirSync(coverage)[0])).result;
  const inside = scripts.map(({ url }) => toPath(url)).filter((file) => file.startsWith(dir));
  return [...new Set(inside.map((file) => path.relative(dir, file)))].toSorted();
}

/**
 * @param {import('./programs').Program} program
 * @returns {Observed}
 */
function observe(program) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'observe-')));
  const dir = path.join(scratch, 'program');
  fs.cpSync(program.dir, dir, { recursive: true });
  /** @type {ObservedFunction[]} */
  const functions = [];
  const units = loadedFiles(dir, program.entry, scratch).map((file) => addProbes(dir, file, functions));
  const log = path.join(scratch, 'entries');
  execFileSync('node', ['--require', path.join(__dirname, 'probe.js'), program.entry], {
    cwd: dir, env: { ...process.env, PROBE_OUT: log },
  });

  /** @type {Set<number>} */
  const entered = new Set();
  const calls = [];
  for (const row of fs.readFileSync(log, 'utf8').split('\n')) {
    const [id, callerFile, offset] = row.split('\t');
    const callee = Number(id);
    entered.add(callee);
    const unit = units.find(({ file }) => path.join(dir, file) === toPath(callerFile));
    if (!unit || functions[callee].generator) continue;
    const at = originalOffset(unit, Number(offset));
    const caller = innermost(unit.scopes, at)?.id ?? null;
    const site = functions[callee].accessor ? undefined : innermost(unit.sites, at)?.end;
    if (caller !== null) calls.push({ caller, callee, site });
  }
  fs.rmSync(scratch, { recursive: true });
  return { files: units.map(({ file, lines }) => ({ file, lines })), functions, entered: [...entered], calls };
}

module.exports = { observe };
