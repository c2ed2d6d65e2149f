// `learn this` from three tiny programs, and its rules on generated ones.
const fs = require('node:fs');
const path = require('node:path');
const { runTool } = require('./command');

/** @typedef {{ examples: number, precise: number, unsound: number }} Score */

/** The callee, the arguments before the value for `this`, and those after it. `F` is the callback, and `L` a list. @type {Record<string, string[]>} */
const CALLS = {
  'Function.prototype.call': ['F.call', '', '1'],
  'Function.prototype.apply': ['F.apply', '', 'L'],
  ...Object.fromEntries('map some forEach every filter find findIndex flatMap'.split(' ').map((name) => [`Array.prototype.${name}`, [`L.${name}`, 'F', '']])),
  'Array.from': ['Array.from', 'L, F', ''],
  'JSON.stringify': ['JSON.stringify', 'L, F', ''],
  'Map.prototype.forEach': ['new Map([L]).forEach', 'F', ''],
  'Reflect.apply': ['Reflect.apply', 'F', 'L'],
};

/** @param {string} api @param {string} callback @param {string} list @param {string} receiver Empty for none. */
function call(api, callback, list, receiver) {
  const [callee, before, after] = CALLS[api].map((part) => part.replace(/\b[FL]\b/g, (hole) => (hole === 'F' ? callback : list)));
  const given = api === 'Reflect.apply' ? receiver || 'undefined' : receiver;
  return `${callee}(${[before, given, given && after].filter(Boolean).join(', ')})`;
}

/** @param {string} api */
const tinyPrograms = (api) => [
  `var o = {};\nfunction f() { return this.x; }\n${call(api, 'f', '[1, 2]', 'o')};\n`,
  `function g(x) { return this; }\nvar list = [1, 2];\n${call(api, 'g', 'list', '')};\n`,
  `${call(api, '(function () { return this.x; })', '[3, 4]', '{ x: 1 }')};\n`,
];

/**
 * Draws a program for the test. This generator shares no code with the oracle, and has forms that the oracle lacks.
 * @param {string} api @param {(bound: number) => number} draw
 */
function unseenProgram(api, draw) {
  const pick = (/** @type {string[]} */ ...all) => all[draw(all.length)];
  const [name, held] = [pick('visit', 'check', 'onItem'), pick('context', 'owner', 'self')];
  const body = `{ ${pick('', '', '"use strict"; ')}${pick('return this;', 'const me = this; return me;', 'if (this) seen++;', 'for (let i = 0; i < 1; i++) seen += typeof this;', 'return [a, this].length;')} }`;
  const declared = pick(`function ${name}(a) ${body}`, `const ${name} = function (a, b) ${body};`, `const { ${name} } = { ${name}(a) ${body} };`);
  const receiver = pick('', '', held, held, held, 'null', 'undefined', `${draw(100)}`, '"word"', 'true', '3.5', '{ limit: 3 }', '[1]', 'this', 'new Set()',
    'Object.create(null)', 'holder.inner', `${held} || holder`, 'class {}', 'JSON', 'typeof seen', '!seen', 'make()');
  const expression = call(api, pick(name, name, `(function (a) ${body})`), pick('items', '[5, 6]', '["p", "q", "r"]'), receiver);
  return [
    pick('', '', '', '"use strict";'), 'let seen = 0;', `const ${held} = ${pick('{ id: 1 }', '[]', 'new Error("e")', 'function () {}', '12', '"text"', 'null')};`,
    'const items = [7, 8], holder = { inner: {} }, make = () => ({});', declared,
    pick(`${expression};`, `const result = ${expression};`, `function main() { return ${expression}; }\nmain();`, `try { seen = [${expression}]; } finally {}`, `for (const n of [1, 2]) ${expression};`),
  ].join('\n');
}

/** @param {string} folder @param {string[]} programs */
function writeAll(folder, programs) {
  fs.mkdirSync(folder, { recursive: true });
  programs.forEach((text, index) => fs.writeFileSync(path.join(folder, `${index}.js`), text));
}

/** @param {string} work @param {string} pellucid */
function scoreLearning(work, pellucid) {
  let seed = 1;
  const draw = (/** @type {number} */ bound) => (seed = (seed * 48271) % 2147483647) % bound;
  return Object.keys(CALLS).filter((api) => process.env.ONLY?.split(',').includes(api) ?? true).map((api) => {
    const dir = path.join(work, 'learn', api);
    writeAll(path.join(dir, 'tiny'), tinyPrograms(api));
    writeAll(path.join(dir, 'unseen'), Array.from({ length: 500 }, () => unseenProgram(api, draw)));
    const tool = (/** @type {string[]} */ ...words) => runTool([pellucid, 'learn', ...words, '--format', 'json'], { dir, entry: '' }, 900);
    const learn = (/** @type {string[]} */ ...flags) => tool('this', '--api', api, '--corpus', 'tiny', ...flags);
    const { seconds } = learn('-o', 'refined.rule');
    learn('-o', 'unrefined.rule', '--no-refine');
    /** @type {Score[]} */
    const [refined, unrefined] = ['refined.rule', 'unrefined.rule'].map((rule) => tool('test', rule, '--corpus', 'unseen').json);
    /** @type {number[][]} */
    const efforts = learn('--blind', '--timeout', '800').json.efforts;
    return { api, seconds, refined, unrefined, efforts };
  });
}

/** The mutants for each counter-example, guided and blind, within 30 seconds on the tests of some APIs. @param {string} test262 @param {string} pellucid */
function raceBlindMutation(test262, pellucid) {
  return ['Function.prototype.call', 'Array.prototype.filter', 'Array.prototype.find', 'Map.prototype.forEach'].map((api) => {
    const corpus = path.resolve(test262, 'test/built-ins', ...api.split('.'));
    const command = [pellucid, 'learn', 'this', '--api', api, '--corpus', '.', '--blind', '--timeout', '30', '--format', 'json'];
    /** @type {number[][]} */
    const efforts = runTool(command, { dir: corpus, entry: '' }, 300).json?.efforts ?? [];
    return { api, efforts };
  });
}

module.exports = { raceBlindMutation, scoreLearning };
