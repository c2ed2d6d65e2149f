// Counts a checker's alarms on working programs, and the planted crashes that it finds.
const { runChecker } = require('./command');
const { KINDS, withMutant } = require('./mutate');
const { percent, round, sum, total } = require('./numbers');
const { readMutants, readObserved } = require('./programs');

/**
 * @import { Finding } from './command'
 * @import { Program } from './programs'
 */

/** @param {Finding} finding */
const key = ({ file, line, rule }) => `${file}:${line}:${rule}`;

/** @param {{ found: boolean }[]} outcomes */
const countFound = (outcomes) => outcomes.filter(({ found }) => found).length;

/** @param {{ found: boolean }[]} outcomes */
const recall = (outcomes) => percent(countFound(outcomes), outcomes.length);

/**
 * @param {Program} program
 * @param {string[]} command
 */
function score(program, command) {
  const { files } = readObserved(program);
  const loaded = new Set(files.map(({ file }) => file));
  const { findings, seconds } = runChecker(command, program);
  const alarms = findings?.filter(({ file }) => loaded.has(file)) ?? [];
  const known = new Set(alarms.map(key));

  const outcomes = readMutants(program).map((mutant) => {
    /** @param {Finding} finding */
    const pointsAtIt = ({ file, line }) => [mutant, mutant.crash].some((at) => at.file === file && at.line === line);
    const after = withMutant(program, mutant, () => runChecker(command, program)).findings ?? [];
    const found = after.some((finding) => pointsAtIt(finding) && !known.has(key(finding)));
    if (!found && process.env.MISSED) console.error(`missed ${program.name} ${JSON.stringify(mutant)}`);
    return { kind: mutant.kind, found };
  });
  const row = {
    lines: sum(files.map(({ lines }) => lines)),
    alarms: alarms.length,
    mutants: outcomes.length,
    found: countFound(outcomes),
    failed: findings ? 0 : 1,
    seconds: round(seconds, 2),
  };
  return { name: program.name, row, outcomes };
}

/**
 * @param {Program[]} programs
 * @param {string[]} command Prints `{"findings": [{"rule", "file", "line"}]}`.
 */
function scoreCheck(programs, command) {
  const results = programs.map((program) => score(program, command));
  const rows = Object.fromEntries(results.map(({ name, row }) => [name, row]));
  const outcomes = results.flatMap((result) => result.outcomes);
  const totals = {
    crashRecall: recall(outcomes),
    byKind: Object.fromEntries(KINDS.map((kind) => [kind, recall(outcomes.filter((each) => each.kind === kind))])),
    alarmsPer1000Lines: round((1000 * total(rows, 'alarms')) / total(rows, 'lines'), 2),
    failed: total(rows, 'failed'),
    seconds: round(total(rows, 'seconds'), 2),
  };
  return { rows, totals };
}

module.exports = { scoreCheck };
