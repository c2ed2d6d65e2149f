'use strict';
// The built-ins that the runtime uses while the program runs, taken before the program can replace them.
// The runtime also keeps away from iteration and spread, which the program can redefine.

/**
 * @template {(...args: any[]) => any} F
 * @param {F} method
 * @returns {(self: any, ...args: Parameters<F>) => ReturnType<F>}
 */
const uncurry = (method) => Function.prototype.call.bind(method);

const { apply, construct, defineProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys, set } = Reflect;
const { setPrototypeOf } = Object;

module.exports = {
  apply,
  construct,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  ownKeys,
  set,
  uncurry,
  /** An array that no accessor on `Array.prototype` can reach. @returns {any[]} */
  bareArray: () => setPrototypeOf([], null),
  assign: Object.assign,
  create: Object.create,
  hasOwn: Object.hasOwn,
  isArray: Array.isArray,
  isPrototypeOf: uncurry(Object.prototype.isPrototypeOf),
  global: globalThis,
  is: Object.is,
  captureStackTrace: Error.captureStackTrace,
  ConstructorProxy: Proxy,
  EngineTypeError: TypeError,
  // oxlint-disable-next-line no-eval -- only compared with
  nativeEval: globalThis.eval,
  nativeFunction: Function,
  functionText: uncurry(Function.prototype.toString),
  charCodeAt: uncurry(String.prototype.charCodeAt),
  startsWith: uncurry(String.prototype.startsWith),
  endsWith: uncurry(String.prototype.endsWith),
  indexOf: uncurry(String.prototype.indexOf),
  lastIndexOf: uncurry(String.prototype.lastIndexOf),
  slice: uncurry(String.prototype.slice),
  mapClear: uncurry(Map.prototype.clear),
  mapGet: uncurry(Map.prototype.get),
  mapSet: uncurry(Map.prototype.set),
  weakGet: uncurry(WeakMap.prototype.get),
  weakSet: uncurry(WeakMap.prototype.set),
};
