'use strict';
// The built-ins that have a name in a trace. A replay never calls them, but analyses can recognize them.

const LANGUAGE = `Object Function Array String Number Boolean Symbol BigInt RegExp Date Promise Proxy Reflect Math JSON Map Set WeakMap
  WeakSet WeakRef ArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float32Array
  Float64Array Error AggregateError EvalError RangeError ReferenceError SyntaxError TypeError URIError eval isFinite isNaN parseFloat
  parseInt decodeURI decodeURIComponent encodeURI encodeURIComponent`.split(/\s+/);

/** The core modules that `taint` knows. */
const NODE_MODULES = ['buffer', 'child_process', 'fs', 'fs/promises', 'http', 'path', 'querystring', 'url', 'vm'].map((name) => `node:${name}`);

/** @param {string} name */
const isOfLanguage = (name) => name[4] !== ':';

/**
 * Each object under each of its names, the shortest first. No getter runs.
 * @param {((name: string) => object) | undefined} load For Node's modules.
 * @returns {[name: string, value: object][]}
 */
function intrinsics(load) {
  /** @type {[string, object][]} */
  const found = LANGUAGE.map((name) => [name, Reflect.get(globalThis, name)]);
  if (load) found.push(...NODE_MODULES.map((name) => /** @type {[string, object]} */ ([name, load(name)])));
  const roots = found.length;
  for (let index = 0; index < found.length; index++) {
    const [name, holder] = found[index];
    const keys = index < roots || (name.endsWith('.prototype') && isOfLanguage(name)) ? Object.getOwnPropertyNames(holder) : ['prototype'];
    for (const key of keys) {
      const value = Object.getOwnPropertyDescriptor(holder, key)?.value;
      if (key !== 'constructor' && (typeof value === 'function' || (key === 'prototype' && value))) found.push([`${name}.${key}`, value]);
    }
  }
  return found;
}

module.exports = { intrinsics, isOfLanguage };
