// Checks the pages of TodoMVC, and counts the misspellings in one of them that get reported.
const fs = require('node:fs');
const path = require('node:path');
const walk = require('acorn-walk');
const { runChecker, runTool } = require('./command');
const { randomBelow, withMutant } = require('./mutate');
const { locationOf, parse } = require('./syntax');

/** @import acorn from 'acorn' */

const ENTRY = 'index.html';
const CHECK = ['check', '--format', 'json', '{entry}'];

/** Each changes a name at one position. @type {Record<string, ((name: string, at: number, letter: string) => string)[]>} */
const MISSPELLINGS = {
  slips: [
    (name, at) => name.slice(0, at - 1) + name[at] + name[at - 1] + name.slice(at + 1),
    (name, at) => name.slice(0, at) + name.slice(at + 1),
    (name, at, letter) => name.slice(0, at) + letter + name.slice(at),
    (name, at, letter) => name.slice(0, at) + letter + name.slice(at + 1),
  ],
  unrelated: [(_name, at, letter) => `${letter}q${at}z`],
};

/** @param {string} examples */
function pagesIn(examples) {
  const files = /** @type {string[]} */ (fs.readdirSync(examples, { recursive: true }));
  return files.filter((file) => path.basename(file) === ENTRY && !/bower_components|node_modules/.test(file)).toSorted()
    .map((file) => ({ name: path.dirname(file), dir: path.join(examples, path.dirname(file)), entry: ENTRY }));
}

/** @type {(examples: string, pellucid: string) => ({ name: string } & ReturnType<typeof runChecker>)[]} */
const checkPages = (examples, pellucid) => pagesIn(examples).map((page) => ({ name: page.name, ...runChecker([pellucid, ...CHECK], page) }));

/** Every name after a dot in the example's own scripts. @param {string} dir */
function propertyNames(dir) {
  return fs.readdirSync(path.join(dir, 'js')).toSorted().flatMap((script) => {
    const file = `js/${script}`;
    const source = fs.readFileSync(path.join(dir, file), 'utf8');
    /** @type {import('./mutate').Edit[]} */
    const names = [];
    walk.full(parse(source), (visited) => {
      const node = /** @type {acorn.AnyNode} */ (visited);
      if (node.type !== 'MemberExpression' || node.computed) return;
      const { start: from, end: to } = node.property;
      names.push({ kind: 'typo', file, line: locationOf(node.property).start.line, from, to, text: source.slice(from, to) });
    });
    return names;
  });
}

/**
 * How many of `count` misspellings give a finding, and how many give one on their own line.
 * @param {string} dir
 * @param {string} pellucid
 * @param {{ kind: string, count: number, seed: number }} plan
 */
function countReported(dir, pellucid, { kind, count, seed }) {
  const [below, pool, page] = [randomBelow(seed), propertyNames(dir), { name: kind, dir, entry: ENTRY }];
  const mutants = Array.from({ length: count }, () => {
    const [edit] = pool.splice(below(pool.length), 1);
    let text = edit.text;
    while (text === edit.text) {
      text = MISSPELLINGS[kind][below(MISSPELLINGS[kind].length)](edit.text, 1 + below(edit.text.length - 1), String.fromCharCode(97 + below(26)));
    }
    return { ...edit, text };
  });
  const reported = { anywhere: 0, inPlace: 0 };
  for (const mutant of mutants) {
    const { findings = [] } = withMutant(page, mutant, () => runChecker([pellucid, ...CHECK], page));
    const isInPlace = findings.some(({ file, line }) => file === mutant.file && line === mutant.line);
    if (!isInPlace && process.env.MISSED) console.error(`missed ${mutant.file}:${mutant.line} ${mutant.text} ${findings.length}`);
    reported.anywhere += Number(findings.length > 0);
    reported.inPlace += Number(isInPlace);
  }
  return reported;
}

/** @type {(dir: string, pellucid: string) => any} */
const statsOf = (dir, pellucid) => runTool([pellucid, ...CHECK, '--stats'], { dir, entry: ENTRY }).json.stats;

module.exports = { checkPages, countReported, pagesIn, statsOf };
