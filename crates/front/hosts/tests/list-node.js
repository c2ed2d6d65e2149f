// usage: node list-node.js globals|modules|members|exports|emitters
// Prints what this Node really has, one item to a line.
const { EventEmitter } = require('node:events');
const { builtinModules } = require('node:module');
const { runInNewContext } = require('node:vm');

/** @param {string | symbol} key */
const spell = (key) => (typeof key === 'symbol' ? String(key.description).replace('Symbol.', '@@') : key);

/**
 * The own keys of a built-in, and of the built-ins that it holds.
 * @param {string} path
 * @param {object} object
 * @returns {string[]}
 */
function membersOf(path, object) {
  // Typed arrays inherit from objects that no global names; the tables count those members as their own.
  const parent = Object.getPrototypeOf(object);
  const holders = /\d(Clamped)?Array(\.prototype)?$/.test(path) ? [object, parent] : [object];
  return holders.flatMap((holder) => Reflect.ownKeys(holder).flatMap((key) => {
    const value = Object.getOwnPropertyDescriptor(holder, key)?.value;
    const descend = Object(value) === value && key !== 'constructor' && typeof key === 'string';
    return [`${path} ${spell(key)}`, ...(descend ? membersOf(`${path}.${key}`, value) : [])];
  }));
}

const modules = builtinModules.map((name) => name.replace('node:', '')).filter((name) => !name.startsWith('_'));

/** @type {Record<string, () => string[]>} */
const topics = {
  globals: () => Object.getOwnPropertyNames(globalThis),
  modules: () => modules,
  // A new context has the globals of ECMAScript alone, but Node adds some members only in the main one.
  members: () => Object.getOwnPropertyNames(runInNewContext('globalThis'))
    .filter((name) => name !== 'globalThis' && Object(Reflect.get(globalThis, name)) === Reflect.get(globalThis, name))
    .flatMap((name) => membersOf(name, Reflect.get(globalThis, name))),
  exports: () => modules.flatMap((module) => Object.keys(require(`node:${module}`))
    .filter((name) => !name.startsWith('_'))
    .map((name) => `${module} ${name}`)),
  emitters: () => modules.flatMap((module) => Object.entries(require(`node:${module}`))
    .filter(([, value]) => value?.prototype instanceof EventEmitter)
    .map(([name]) => `${module} ${name}`)),
};

process.stdout.write(topics[process.argv[2]]().join('\n'));
