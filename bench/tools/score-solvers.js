// Runs the flow engine on four Octane programs: with each solver, and with constant strings.
const { isDeepStrictEqual } = require('node:util');
const { run } = require('./command');
const { writeOctane } = require('./octane');
const { isSelected } = require('./programs');

const NAMES = ['richards', 'deltablue', 'splay', 'raytrace'];
const CHECK = ['check', '--budget', '100000000', '--stats', '--notes', '--timings', '--format', 'json', '{entry}'];
const LIMIT_SECONDS = 120;
const RUNS = 5;
const REPEAT_UNDER_SECONDS = 2;

/**
 * @param {string[]} command
 * @param {import('./command').Target} target
 * @returns {{ seconds: number, json: any }} NaN and null if the command fails.
 */
function timeFlow(command, target) {
  const { stdout, stderr, status } = run(command, target, LIMIT_SECONDS);
  if (status !== 0 && status !== 1) return { seconds: NaN, json: null };
  return { seconds: Number(/^timing: flow (\S+)/m.exec(stderr)?.[1]), json: JSON.parse(stdout) };
}

/** @type {typeof timeFlow} */
function bestTime(command, target) {
  const first = timeFlow(command, target);
  const repeats = first.seconds < REPEAT_UNDER_SECONDS ? RUNS - 1 : 0;
  const others = Array.from({ length: repeats }, () => timeFlow(command, target).seconds);
  return { ...first, seconds: Math.min(first.seconds, ...others) };
}

/**
 * @param {string} work Has the peers installed.
 * @param {string} pellucid
 */
function scoreSolvers(work, pellucid) {
  return NAMES.filter(isSelected).map((name) => {
    const target = writeOctane(work, name);
    /** @param {string[]} options */
    const measure = (...options) => bestTime([pellucid, ...CHECK, ...options], target);
    const sparse = measure('--strings', 'hybrid');
    const dense = measure('--strings', 'hybrid', '--dense');
    const constant = measure('--strings', 'constant');
    return { name, sparse, dense, constant, isEqual: Boolean(sparse.json) && isDeepStrictEqual(sparse.json, dense.json) };
  });
}

module.exports = { scoreSolvers };
