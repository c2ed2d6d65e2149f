// Asks real releases of Node where they differ from the declarations, and writes that to observed.txt.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ATOMS } = require('../union');
const { OBSERVED, RELEASES, lookUp } = require('./observed');

/**
 * @import { Shape } from '../shapes'
 * @import { Answer, Question } from './probe'
 */

/** The functions that are called on trial. They touch nothing but their arguments and the files that those name. */
const MAY_BE_TRIED = [
  /^node:(fs|zlib)\.\w+Sync$/,
  /^node:(path|querystring|url)\.[a-z]\w+$/,
  /^node:crypto\.(create|random)\w+$/,
  /^(Buffer\.[a-z]\w+|clear(Immediate|Interval|Timeout))$/,
];

/** @param {string[]} atoms */
function kindOf(atoms) {
  if (atoms.includes(ATOMS.string)) return 'string';
  return atoms.includes(ATOMS.number) ? 'number' : 'other';
}

/** @param {Shape} shape @returns {Question} */
function questionAbout({ path: name, call }) {
  if (!call || !MAY_BE_TRIED.some((pattern) => pattern.test(name))) return { path: name };
  return { path: name, samples: call.parameters.slice(0, call.required).map(({ atoms }) => kindOf(atoms)) };
}

/**
 * @param {number} release
 * @param {Question[]} questions
 * @returns {Record<string, Answer | undefined>}
 */
function ask(release, questions) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'probe-'));
  const [asked, answered, cwd] = ['questions.json', 'answers.json', 'empty'].map((name) => path.join(scratch, name));
  fs.mkdirSync(cwd);
  fs.writeFileSync(asked, JSON.stringify(questions));
  const node = path.join(__dirname, `node_modules/node${release}/bin/node`);
  execFileSync(node, ['--no-warnings', path.join(__dirname, 'probe.js'), asked, answered], { cwd, env: {} });
  const answers = JSON.parse(fs.readFileSync(answered, 'utf8'));
  fs.rmSync(scratch, { recursive: true });
  return answers;
}

/**
 * @param {Shape} shape
 * @param {Map<string, Shape>} byPath
 * @param {Record<string, Answer | undefined>[]} answers One for each release.
 */
function linesAbout(shape, byPath, answers) {
  const own = answers.map((all) => all[shape.path]);
  const lines = [];
  for (const name of new Set(own.flatMap((answer) => Object.keys(answer?.members ?? {})))) {
    const values = own.map((answer) => (answer && Object.hasOwn(answer.members, name) ? answer.members[name] : undefined));
    const isInherited = shape.parents.some((parent) =>
      lookUp(byPath, parent, name) || answers.some((all) => Object.hasOwn(all[parent]?.members ?? {}, name)));
    const isDeclared = shape.members.has(name);
    // The lack of an owner is noted at that owner. Data may move between a prototype and its instances.
    const comesAndGoes = values.some((value, at) => !value && own[at]) && !values.includes('other');
    if (isDeclared ? !comesAndGoes : isInherited) continue;
    const releases = comesAndGoes ? RELEASES.filter((_, at) => values[at]) : RELEASES;
    lines.push(['member', shape.path, name, releases.join(','), values.findLast(Boolean)].join('\t'));
  }
  const needs = Math.min(...own.map((answer) => answer?.needs ?? Infinity));
  if (!shape.isComplete && needs < (shape.call?.required ?? 0)) lines.push(['needs', shape.path, needs].join('\t'));
  return lines;
}

/** @param {Shape[]} shapes As they are declared. */
function observe(shapes) {
  execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--no-bin-links'], { cwd: __dirname });
  const named = shapes.filter((shape) => !/[#~]|^process\.config\./.test(shape.path) && !shape.hasStringIndex);
  const answers = RELEASES.map((release) => ask(release, named.map(questionAbout)));
  const byPath = new Map(shapes.map((shape) => [shape.path, shape]));
  const lines = named.flatMap((shape) => linesAbout(shape, byPath, answers));
  fs.writeFileSync(OBSERVED, `${lines.toSorted().join('\n')}\n`);
}

module.exports = { observe };
