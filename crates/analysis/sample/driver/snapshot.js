'use strict';
// Lists the objects and functions that a library's exports lead to: src/library.rs has the form.
const { standIns } = require('./stand-ins');

const MOST_OBJECTS = 5000;
const { toString } = Function.prototype;
const BUILT_INS = new Set(Object.getOwnPropertyNames(globalThis).flatMap((name) => {
  const value = Reflect.get(globalThis, name);
  return [value, value?.prototype];
}));

/** @param {import('./load').Loader} loader */
function snapshot(loader) {
  const exported = loader.loadAfresh(false);
  /** @type {Map<any, number>} */
  const numbers = new Map([[{ exports: loader.files[0].isModule ? { ...exported } : exported }, 0]]);
  /** @param {any} value */
  const numberOf = (value) => {
    const isForeign = Object(value) !== value || standIns.has(value) || BUILT_INS.has(value) || (typeof value === 'function' && !Reflect.get(value, 'lineNumber'));
    if (!isForeign && !numbers.has(value) && numbers.size < MOST_OBJECTS) numbers.set(value, numbers.size);
    return numbers.get(value) ?? null;
  };
  const locate = locator(loader);
  const objects = [];
  for (const object of numbers.keys()) {
    const isImplied = (/** @type {string} */ name) => name === 'length' || (name === 'name' && typeof object === 'function');
    const properties = Object.entries(Object.getOwnPropertyDescriptors(object)).filter(([name]) => !isImplied(name) && !/\p{Surrogate}/u.test(name))
      .map(([name, { value, get, set }]) => {
        if (get || set) return [name, { accessor: { get: numberOf(get), set: numberOf(set) } }];
        return [name, numberOf(value) === null ? 'other' : { object: numberOf(value) }];
      });
    objects.push({ source: typeof object === 'function' ? locate(object) : null, properties, prototype: numberOf(Object.getPrototypeOf(object)) });
  }
  return objects;
}

/** @param {import('./load').Loader} loader */
function locator({ files, firstLines }) {
  /** @type {number[][]} */
  const lineStarts = [];
  return (/** @type {any} */ callee) => {
    const file = firstLines.findLastIndex((first) => first <= callee.lineNumber);
    if (file < 0) return null;
    const [whole, text] = [files[file].text, toString.call(callee)];
    lineStarts[file] ??= [0, ...Array.from(whole.matchAll(/\r\n?|[\n\u2028\u2029]/g), (match) => match.index + match[0].length)];
    // The engine's place lies at the start of the text or inside it.
    const near = lineStarts[file][callee.lineNumber - firstLines[file]] + callee.columnNumber - 1;
    const before = whole.lastIndexOf(text, near);
    const start = before >= 0 && before + text.length > near ? before : whole.indexOf(text, near);
    return start < 0 ? null : [file, start, start + text.length];
  };
}

module.exports = { snapshot };
