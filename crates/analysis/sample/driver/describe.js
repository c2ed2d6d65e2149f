'use strict';
// Writes a value as a sketch: src/text.rs reads it.

/** Stands for whatever a sketch leaves open. */
const ANY = Object.freeze({});
const DEEPEST = 6;
const MOST_PARTS = 16;
const LONGEST = 1000;
const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf } = Object;
const { stringify } = JSON;
const CLASSES = new Map(getOwnPropertyNames(globalThis).filter((name) => /^[A-Z]/.test(name))
  .map((name) => [getOwnPropertyDescriptor(globalThis, name)?.value?.prototype, name]));

/** @param {any} value @param {any[]} inputs @returns {string} */
function describe(value, inputs, depth = 0) {
  switch (typeof value) {
    case 'number': return Object.is(value, -0) ? '-0' : `${value}`;
    case 'string': return value.length > LONGEST || /\p{Surrogate}/u.test(value) ? 'string' : stringify(value);
    case 'boolean': case 'undefined': return `${value}`;
    case 'bigint': case 'symbol': return typeof value;
    default:
  }
  if (value === null) return 'null';
  if (value === ANY || depth > DEEPEST) return 'unknown';
  if (inputs.includes(value)) return `$${inputs.indexOf(value)}`;
  if (typeof value === 'function') return 'function';
  const prototype = getPrototypeOf(value);
  if (prototype !== Object.prototype && !(Array.isArray(value) && prototype === Array.prototype)) return (prototype && CLASSES.get(prototype)) ?? 'object';
  return describeParts(value, (part) => describe(part, inputs, depth + (getOwnPropertyNames(value).length > 4 ? 2 : 1)));
}

/** @param {any} object @param {(part: any) => string} show */
function describeParts(object, show) {
  /** @param {string} name */
  const part = (name) => (getOwnPropertyDescriptor(object, name)?.get ? 'unknown' : show(object[name]));
  /** @param {string[]} names */
  const further = (names, hasHoles = false) => `...${[...new Set(names.slice(0, 200).map(part)), ...(hasHoles ? ['undefined'] : []), ...(names.length > 200 ? ['unknown'] : [])].join('|')}`;
  /** @param {string[]} names */
  const fields = (names) => names.map((name) => `${stringify(name)}:${part(name)}`);
  const names = getOwnPropertyNames(object);
  if (!Array.isArray(object)) return `{${names.length > 4 * MOST_PARTS ? further(names) : fields(names).join()}}`;
  const indexes = names.slice(0, names.indexOf('length'));
  const isListed = object.length <= MOST_PARTS && indexes.length === object.length;
  const elements = isListed ? indexes.map(part) : [further(indexes, indexes.length < object.length)];
  return `[${[...elements, ...fields(names.slice(indexes.length + 1))].join()}]`;
}

/** Differs whenever a call has changed the value. @param {any} value */
function stateOf(value) {
  if (Object(value) !== value) return '';
  const hidden = value instanceof Date ? value.getTime() : value instanceof RegExp ? value.lastIndex
    : value instanceof Map || value instanceof Set ? describe([...value], [])
      : ArrayBuffer.isView(value) ? new Uint8Array(value.buffer).join() : '';
  return `${describe(value, [])} ${Object.isExtensible(value)} ${hidden}`;
}

module.exports = { ANY, describe, stateOf };
