// Runs a command under test on a program, and measures it.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/**
 * @typedef {{ dir: string, entry: string }} Target
 * @typedef {{ file: string, line: number }} Place
 * @typedef {Place & { rule: string, severity?: string, message?: string, related?: Place[] }} Finding
 */

const LIMIT_SECONDS = 120;
const GNU_TIME = '/usr/bin/time';

// Without a handler, Ctrl-C would end this process before it has put a mutated file back.
process.on('SIGINT', () => process.exit(130));

/**
 * Runs the command in the target's folder, with {entry} filled in.
 * @param {string[]} command
 * @param {Target} target
 * @param {number} limitSeconds
 */
function run(command, { dir, entry }, limitSeconds) {
  const [tool, ...args] = command.map((word) => word.replace('{entry}', entry));
  const started = performance.now();
  const result = spawnSync(tool.includes('/') ? path.resolve(tool) : tool, args, {
    cwd: dir, encoding: 'utf8', maxBuffer: 2 ** 30, timeout: limitSeconds * 1000,
  });
  if (result.signal === 'SIGINT') throw new Error('interrupted');
  return { ...result, seconds: (performance.now() - started) / 1000 };
}

/**
 * @param {string[]} command
 * @param {Target} target
 * @returns {{ seconds: number, stdout: string, stderr: string, json: any }} `json` is null if the command printed none.
 */
function runTool(command, target, limitSeconds = LIMIT_SECONDS) {
  const { seconds, stdout, stderr } = run(command, target, limitSeconds);
  try {
    return { seconds, stdout, stderr, json: JSON.parse(stdout) };
  } catch {
    return { seconds, stdout, stderr, json: null };
  }
}

/**
 * The findings that a checker has printed, without its notes, or undefined if it has failed.
 * @param {{ findings?: Finding[] } | null} json
 */
const problemsIn = (json) => json?.findings?.filter(({ severity }) => severity !== 'note');

/**
 * @param {string[]} command
 * @param {Target} target
 */
function runChecker(command, target) {
  const { seconds, json } = runTool(command, target);
  return { seconds, findings: problemsIn(json) };
}

function requireGnuTime() {
  if (spawnSync(GNU_TIME, ['--version']).status !== 0) {
    throw new Error(`measuring memory needs GNU time at ${GNU_TIME}: apt-get install time`);
  }
}

/**
 * Like `runTool`, but it also gives the peak resident memory of the command's largest process.
 * @param {string[]} command
 * @param {Target} target
 */
function runWithMemory(command, target) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'memory-'));
  const report = path.join(scratch, 'kilobytes');
  // The limit is applied inside `time`, because ending `time` would leave the command running.
  const wrapper = [GNU_TIME, '--quiet', '--format=%M', `--output=${report}`, 'timeout', String(LIMIT_SECONDS)];
  const result = runTool([...wrapper, ...command], target, 2 * LIMIT_SECONDS);
  const megabytes = Math.round(Number(fs.readFileSync(report, 'utf8')) / 1024);
  fs.rmSync(scratch, { recursive: true });
  return { ...result, megabytes };
}

module.exports = { problemsIn, requireGnuTime, run, runChecker, runTool, runWithMemory };
