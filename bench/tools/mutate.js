// Plants everyday mistakes in code that a program runs, and keeps those that crash it with a TypeError.
const fs = require('node:fs');
const path = require('node:path');
const walk = require('acorn-walk');
const { run } = require('./command');
const { isFunction, locationOf, parse, position } = require('./syntax');

/**
 * @import acorn from 'acorn'
 * @import { Observed } from './observe'
 * @import { Program } from './programs'
 *
 * @typedef {{ kind: string, file: string, line: number, from: number, to: number, text: string }} Edit
 * @typedef {Edit & { crash: { file: string, line: number } }} Mutant
 */

const KINDS = ['typo', 'wrong-name', 'no-return', 'no-argument'];
const KEPT_PER_KIND = 3;
const TRIES_PER_KIND = 40;
const ENGINE_TYPE_ERROR =
  /^TypeError: .*(is not a function|is not a constructor|Cannot (read|set) properties of).*\n +at .*?(?:file:\/\/)?(\/[^():]+):(\d+):\d+/m;

/** @type {(seed: number) => (bound: number) => number} */
function randomBelow(seed) {
  let state = seed;
  return (bound) => (state = (state * 48271) % 2147483647) % bound;
}

/**
 * @param {Program} program
 * @param {Observed} observed
 * @param {(bound: number) => number} below
 */
function candidates(program, observed, below) {
  const entered = new Set(observed.entered.map((id) => observed.functions[id]).map((f) => `${f.file}:${f.start}`));
  /** @type {Edit[]} */
  const found = [];
  for (const { file } of observed.files) {
    const source = fs.readFileSync(path.join(program.dir, file), 'utf8');
    const names = [...source.matchAll(/\w\.([a-z]\w{3,})\(/g)].map((match) => match[1]);
    /** @type {(kind: string, line: number, from: number, to: number, text: string) => void} */
    const add = (kind, line, from, to, text) => {
      // Line breaks are kept, so that findings elsewhere stay on their lines.
      const old = source.slice(from, to);
      if (old !== text) found.push({ kind, file, line, from, to, text: text + old.replace(/[^\n]/g, '') });
    };
    walk.fullAncestor(parse(source), (visited, _, ancestors) => {
      const node = /** @type {acorn.AnyNode} */ (visited);
      const owner = ancestors.slice(0, -1).findLast(isFunction);
      if (!owner || !entered.has(`${file}:${position(locationOf(owner).start)}`)) return;
      if (node.type === 'MemberExpression' && !node.computed) {
        const { start, end } = node.property;
        const name = source.slice(start, node.end);
        if (!/^\w{4,}$/.test(name)) return;
        const { line } = locationOf(node.property).start;
        add('typo', line, start, end, name[0] + name[2] + name[1] + name.slice(3));
        if (names.length) add('wrong-name', line, start, end, names[below(names.length)]);
      } else if (node.type === 'ReturnStatement' && node.argument) {
        add('no-return', locationOf(node).start.line, node.start, node.start + 'return'.length, 'void  ');
      } else if (node.type === 'CallExpression' && node.arguments.length) {
        const last = node.arguments[node.arguments.length - 1];
        add('no-argument', locationOf(node.callee).end.line, node.arguments.at(-2)?.end ?? last.start, last.end, '');
      }
    });
  }
  return found;
}

/**
 * Runs `action` while the edit is in place.
 * @template T
 * @param {Program} program
 * @param {Edit} edit
 * @param {() => T} action
 */
function withMutant(program, edit, action) {
  const file = path.join(program.dir, edit.file);
  const source = fs.readFileSync(file, 'utf8');
  fs.writeFileSync(file, source.slice(0, edit.from) + edit.text + source.slice(edit.to));
  try {
    return action();
  } finally {
    fs.writeFileSync(file, source);
  }
}

/**
 * Where the engine itself raised the TypeError that ended the run, or null.
 * @param {Program} program
 */
function crashSite(program) {
  const { status, stderr } = run(['node', '{entry}'], program, 3);
  const match = status ? ENGINE_TYPE_ERROR.exec(stderr) : null;
  return match && { file: path.relative(fs.realpathSync(program.dir), match[3]), line: Number(match[4]) };
}

/**
 * @param {Program} program
 * @param {Observed} observed
 * @param {number} seed
 * @returns {Mutant[]}
 */
function mutate(program, observed, seed) {
  const below = randomBelow(seed);
  const all = candidates(program, observed, below);
  return KINDS.flatMap((kind) => {
    const pool = all.filter((edit) => edit.kind === kind);
    const kept = [];
    for (let tries = 0; tries < TRIES_PER_KIND && kept.length < KEPT_PER_KIND && pool.length; tries++) {
      const [edit] = pool.splice(below(pool.length), 1);
      const crash = withMutant(program, edit, () => crashSite(program));
      if (crash) kept.push({ ...edit, crash });
    }
    return kept;
  });
}

module.exports = { KINDS, mutate, randomBelow, withMutant };
