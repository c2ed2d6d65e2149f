// usage: node probe.js QUESTIONS ANSWERS
// Runs under each release of Node, in an empty folder, and tells what the objects at some paths really are.
const fs = require('node:fs');

/**
 * @typedef {object} Question
 * @property {string} path
 * @property {string[]} [samples] For a function that may be tried: the kinds of the arguments that it is said to need.
 *
 * @typedef {object} Answer
 * @property {Record<string, string>} members For each name: the path of its value, "function" or "other".
 * @property {number} [needs] The fewest arguments that the function can do with, as far as this release shows.
 */

const SAMPLE_FILE = 'sample.txt';

/** @param {unknown} value @returns {value is object} */
const isObject = (value) => Object(value) === value;

/** @param {string} path */
function valueAt(path) {
  const [first, ...names] = path.split('.');
  try {
    const root = first.startsWith('node:') ? require(first) : Reflect.get(globalThis, first);
    // A module that is a class has that class's name at the end of its path.
    return names.reduce((object, name) => (object === root && root.name === name ? root : object[name]), root);
  } catch {
    return undefined;
  }
}

/** @param {string | symbol} key */
function spell(key) {
  if (typeof key === 'string') return /^[A-Za-z$][\w$]*$/.test(key) ? key : undefined;
  const name = key.description?.replace('Symbol.', '') ?? '';
  return Reflect.get(Symbol, name) === key ? `@@${name}` : undefined;
}

/**
 * The own and inherited members, apart from those of all objects and functions. No getter is run.
 * @param {object} object
 * @param {Map<unknown, string>} paths
 */
function membersOf(object, paths) {
  /** @type {Record<string, string>} */
  const members = Object.create(null);
  let holder = object;
  do {
    for (const key of Reflect.ownKeys(holder)) {
      const [name, value] = [spell(key), Object.getOwnPropertyDescriptor(holder, key)?.value];
      if (name) members[name] ??= paths.get(value) ?? (typeof value === 'function' ? 'function' : 'other');
    }
    holder = Object.getPrototypeOf(holder);
  } while (holder && holder !== Object.prototype && holder !== Function.prototype);
  return members;
}

/** @param {string} kind */
function sample(kind) {
  if (kind === 'string') return SAMPLE_FILE;
  return kind === 'number' ? fs.openSync(SAMPLE_FILE, 'r+') : Buffer.alloc(8);
}

/**
 * Calls the function with more and more arguments, until it does not throw.
 * @param {Function} callee
 * @param {string[]} samples
 */
function fewestArguments(callee, samples) {
  for (let count = 0; count < samples.length; count++) {
    fs.rmSync(SAMPLE_FILE, { recursive: true, force: true });
    fs.writeFileSync(SAMPLE_FILE, 'sample');
    try {
      const result = callee(...samples.slice(0, count).map(sample));
      if (!(result instanceof Promise)) return count;
      result.catch(() => {});
    } catch {
      // It needs more than these, or other ones.
    }
  }
  return samples.length;
}

/** @type {Question[]} */
const questions = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
const found = questions.map((question) => ({ question, value: valueAt(question.path) }))
  .filter(({ value }) => isObject(value));
const paths = new Map(found.toReversed().map(({ question, value }) => [value, question.path]));

/** @type {Record<string, Answer>} */
const answers = Object.fromEntries(found.map(({ question, value }) => [question.path, { members: membersOf(value, paths) }]));
for (const { question: { path, samples }, value } of found) {
  if (typeof value !== 'function') continue;
  // `length` stops at the first parameter with a default, but is 0 for native functions and for those with only a rest.
  const hasDefault = /^[^)]*=/.test(Function.prototype.toString.call(value).replace(/=>.*/s, ''));
  const needs = Math.min(hasDefault ? value.length : Infinity, samples ? fewestArguments(value, samples) : Infinity);
  if (needs < Infinity) answers[path].needs = needs;
}
fs.writeFileSync(process.argv[3], JSON.stringify(answers));
process.exit(0);
