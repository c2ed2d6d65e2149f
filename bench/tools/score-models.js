// Runs `model` on each function with several seeds.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { run } = require('./command');
const { sum } = require('./numbers');
const { install } = require('./prepare');

/** @typedef {{ name: string, target: string, example?: string }} Task */

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 10) }, (_, index) => index + 1);

const LIST = '[1, 5, 2]';
const onList = (/** @type {string} */ args) => `{this: ${LIST}, args: [${args}]}`;
/** The examples are for the obfuscated forms, and for the three that are not built in. */
const TABLE_1 = {
  every: onList('x => x < 5'), filter: onList('x => x > 1'), forEach: onList('x => {}'), indexOf: onList('5, 1'),
  lastIndexOf: onList('5, 1'), map: onList('x => x * 2'), pop: onList(''), push: onList('7'), reduce: onList('(a, b) => a + b, 0'),
  reduceRight: onList('(a, b) => a + b, 0'), shift: onList(''), some: onList('x => x > 1'),
  max: `{args: [${LIST}]}`, min: `{args: [${LIST}]}`, sum: `{args: [${LIST}]}`,
};
const HARDER = 'concat reverse slice splice unshift join find findIndex findLast includes fill at'.split(' ');
const LIBRARIES = {
  'lodash#chunk': '[1, 2, 3], 2', 'lodash#compact': '[0, 1, false, 2]', 'lodash#drop': '[1, 2, 3], 2',
  'lodash#dropWhile': '[1, 2, 3], x => x < 3', 'lodash#flatten': '[1, [2, 3]]', 'lodash#fromPairs': "[['a', 1], ['b', 2]]",
  'lodash#groupBy': "[1, 2, 3], x => x % 2 ? 'odd' : 'even'", 'lodash#invert': "{a: 'x', b: 'y'}", 'lodash#keyBy': "[1, 2, 3], x => 'k' + x",
  'lodash#mapValues': '{a: 1, b: 2}, x => x * 2', 'lodash#maxBy': '[1, 2, 3], x => -x', 'lodash#partition': '[1, 2, 3], x => x > 1',
  'lodash#takeRight': '[1, 2, 3], 2', 'lodash#times': '3, x => x * 2', 'lodash#uniq': '[1, 2, 1]', 'lodash#zipObject': "['a', 'b'], [1, 2]",
  'underscore#defaults': '{a: 1}, {a: 2, b: 2}', 'underscore#each': '[1, 2], x => x', 'underscore#pluck': "[{a: 1}, {a: 2}], 'a'",
  'underscore#zip': '[1, 2], [3, 4]',
};

/** @param {string} name @returns {Task} */
const builtIn = (name) => ({ name, target: `Array.prototype.${name}` });
const TASKS = {
  plain: Object.entries(TABLE_1).map(([name, example]) => (name in [] ? builtIn(name) : { name, target: `table-1.js#${name}`, example })),
  obfuscated: Object.entries(TABLE_1).map(([name, example]) => ({ name, target: `obfuscated.js#${name}`, example })),
  harder: [...HARDER.map(builtIn), { name: 'Object.assign', target: 'Object.assign' }],
  libraries: Object.entries(LIBRARIES).map(([target, args]) => ({ name: target, target, example: `{args: [${args}]}` })),
};

/** Gives the folder to run in. @param {string} work */
function prepareModels(work) {
  const dir = path.join(work, 'models');
  install(path.join(__dirname, '../models'), dir, ['package.json', 'package-lock.json', 'table-1.js']);
  const options = '--seed 1 --control-flow-flattening true --dead-code-injection true --string-array-encoding rc4';
  execFileSync('node_modules/.bin/javascript-obfuscator', ['table-1.js', '--output', 'obfuscated.js', ...options.split(' ')], { cwd: dir });
  return dir;
}

/**
 * A run that fails counts with the time that it has taken.
 * @param {string} pellucid @param {string} dir @param {Task} task @param {number} limit In seconds. @param {string[]} flags
 */
function scoreModel(pellucid, dir, { target, example }, limit, flags = []) {
  const command = [pellucid, 'model', target, ...(example ? ['--example', example] : []), '--timeout', String(limit), ...flags];
  const runs = SEEDS.map((seed) => run([...command, '--seed', String(seed)], { dir, entry: '' }, limit + 60));
  const models = runs.filter(({ status }) => status === 0).map(({ stdout }) => stdout);
  return { models, runs: runs.length, seconds: sum(runs.map(({ seconds }) => seconds)) / runs.length };
}

/**
 * How many of the models behave as the plain function does, on 2,000 inputs that `model` has not chosen.
 * @param {string} dir @param {string} name @param {string[]} models
 */
function countEquivalent(dir, name, models) {
  const isBuiltIn = name in [];
  const original = isBuiltIn ? Reflect.get([], name) : require(path.join(dir, 'table-1.js'))[name];
  /** @param {Function} callee @param {number} seed */
  const outcome = (callee, seed) => {
    const draw = (/** @type {number} */ bound) => (seed = (seed * 48271 + 11) % 2147483647) % bound;
    const list = Array.from({ length: draw(12) }, () => draw(9) - 3);
    if (!isBuiltIn) return JSON.stringify([callee(list), list]);
    for (let holes = draw(3); holes > 0; holes--) delete list[draw(12)];
    /** @type {unknown[]} */
    const calls = [];
    const first = TABLE_1[/** @type {keyof typeof TABLE_1} */ (name)].includes('=>') ? (/** @type {unknown[]} */ ...all) => calls.push(all) && draw(4) : draw(9) - 3;
    try {
      return JSON.stringify([callee.apply(list, [first, draw(20) - 10].slice(0, draw(3))), Object.entries(list), list.length, calls]);
    } catch (error) {
      return Object(error).name;
    }
  };
  return models.filter((text, index) => {
    const file = path.join(dir, `model-${name}-${index}.js`);
    fs.writeFileSync(file, text);
    const model = require(file);
    return Array.from({ length: 2000 }).every((_, seed) => outcome(model, seed * 7919) === outcome(original, seed * 7919));
  }).length;
}

module.exports = { TASKS, countEquivalent, prepareModels, scoreModel };
