// `explore` on functions of npm packages, beside random values.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { runTool } = require('./command');
const { install } = require('./prepare');

const TARGETS = [
  'bytes#parse', 'content-type#parse', 'cookie#parse', 'ms', 'parse-duration', 'path-browserify#relative', 'range-parser',
  'semver#validRange', 'validate-npm-package-name', 'validator/lib/isEmail', 'validator/lib/isISBN', 'validator/lib/isURL',
];

/** @typedef {{ at: string, id: number, truthy: boolean, falsy: boolean }} Branch */

/** @param {string} work @param {string} pellucid */
function scoreExplore(work, pellucid) {
  const dir = path.join(work, 'explore');
  install(path.join(__dirname, '../explore'), dir, ['package.json', 'package-lock.json', 'query.js']);
  process.env.PELLUCID_SMT ??= execFileSync(path.join(__dirname, '../../scripts/install-solver'), { encoding: 'utf8' }).trim();
  const explore = (/** @type {string[]} */ ...words) => runTool([pellucid, 'explore', '--dependencies', '--format', 'json', ...words], { dir, entry: '' });
  const rows = TARGETS.filter((target) => process.env.ONLY?.split(',').includes(target) ?? true).map((target) => {
    const both = [explore(target), explore(target, '--random')];
    for (const { json, stderr, seconds } of both) if (!json) throw new Error(`${target} has failed after ${seconds} s: ${stderr}`);
    /** @type {Branch[][]} */
    const branches = both.map(({ json }) => json.coverage.branches);
    // Each counts the branches of the functions that it has reached, so the whole is those of either.
    const ways = 2 * new Set(branches.flat().map(({ at, id }) => `${at} ${id}`)).size;
    /** @type {{ source: string, outcome: string, crash: boolean, distinct: boolean }[]} */
    const runs = both[0].json.runs;
    const crashes = runs.filter(({ crash, distinct }) => crash && distinct).map(({ source, outcome }) => `${target} ${source} ${outcome}`);
    return { target, ways, crashes, seconds: both[0].seconds, shares: both.map(({ json }) => (100 * json.coverage.covered) / ways) };
  });
  return { query: explore('query.js#isValidQuery'), rows };
}

module.exports = { scoreExplore };
