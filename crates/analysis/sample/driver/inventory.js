'use strict';
// Lists the names that a library exports, and those that it adds to built-ins: src/library.rs has the form.
const { outside } = require('./outside');
const { standIns } = require('./stand-ins');

// A library may replace any built-in.
const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf } = Object;

/** Each global object and prototype, under its path in the host tables. @returns {[string, any][]} */
function builtIns() {
  /** @type {[string, any][]} */
  const all = [['globalThis', globalThis]];
  for (const name of getOwnPropertyNames(globalThis)) {
    const value = getOwnPropertyDescriptor(globalThis, name)?.value;
    if (value !== globalThis) all.push([name, value], [`${name}.prototype`, value?.prototype]);
  }
  return all.filter(([, object]) => Object(object) === object);
}

/** A proxy answers for any name, and an instance may gain fields as it is used. @param {any} value */
function isOpen(value) {
  if (Object(value) !== value) return false;
  const isInstance = typeof value === 'object' && ![null, Object.prototype].includes(getPrototypeOf(value));
  return isInstance || value['a name that nothing has'] !== undefined;
}

/** @param {import('./load').Loader} loader */
function inventory(loader) {
  const before = builtIns().map(([path, object]) => ({ path, object, names: new Set(getOwnPropertyNames(object)) }));
  const exported = loader.loadAfresh(false);
  const additions = before.flatMap(({ path, object, names }) => {
    return getOwnPropertyNames(object).filter((name) => !names.has(name)).map((name) => [path, name]);
  });
  const exports = [];
  let isComplete = !outside.isConsulted && Object(exported) === exported;
  // An importer may get either of the two.
  for (const first of [exported, exported?.default]) {
    isComplete &&= !isOpen(first);
    for (let object = first; Object(object) === object; object = getPrototypeOf(object)) {
      if (standIns.has(object)) isComplete = false;
      else if (object !== Object.prototype && object !== Function.prototype) exports.push(...getOwnPropertyNames(object));
    }
  }
  return { exports: exports.filter((name) => !/\p{Surrogate}/u.test(name)), isComplete, additions };
}

module.exports = { inventory };
