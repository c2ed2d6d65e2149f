'use strict';
// The operations on properties, variables and operands. In a replay, the last argument of each is missing.

const { create, hasOwn, is, isPrototypeOf, getPrototypeOf, mapGet, mapSet, ownKeys } = require('../primordials.js');
const state = require('../state.js');
const { agreed, catchUp, isRecording, mirror, mirrorDeletion, settle } = require('./head.js');
const { isObject, root, shadowOf } = require('./heap.js');

/** @typedef {import('./heap.js').Shadow} Shadow */

/**
 * The code counts most loads by itself, so their places stay out of the hash.
 * @param {number} at
 * @param {unknown} foreseen
 * @param {unknown} actual
 */
const loaded = (at, foreseen, actual) => (!isRecording || is(foreseen, actual) ? agreed(at, foreseen) : settle(at, foreseen, actual));

/**
 * @param {number} at
 * @param {any} base
 * @param {any} key A primitive.
 * @param {unknown} foreseen
 * @param {unknown} [actual]
 */
function get(at, base, key, foreseen, actual) {
  const value = loaded(at, foreseen, actual);
  return is(value, foreseen) ? value : learn(at, base, key, value);
}

/** @param {number} at @param {any} base @param {any} key @param {unknown} value */
function learn(at, base, key, value) {
  const shadow = shadowOf(base);
  const parent = /** @type {Shadow} */ (getPrototypeOf(shadow));
  // A method is put where the object's siblings will find it.
  const mayBeShared = typeof value === 'function' && parent !== root && !hasOwn(shadow, key);
  const isShared = mayBeShared && settle(at, true, isRecording && !state.isProxy(base) && !hasOwn(base, key));
  (isShared ? parent : shadow)[key] = value;
  if (!isShared) mirror?.(base, key, value);
  return value;
}

/** @param {number} at @param {any} base @param {any} key @param {unknown} [actual] */
function item(at, base, key, actual) {
  catchUp(at);
  // Each of these reads has a cache of its own in the engine.
  if (typeof key === 'number') {
    const foreseen = typeof base === 'string' ? (key >= 0 && key < base.length && key % 1 === 0 ? base[key] : undefined) : shadowOf(base)[key];
    return get(at, base, key, foreseen, actual);
  }
  if (isObject(key)) return settle(at, undefined, actual);
  return get(at, base, key, typeof base === 'string' && key === 'length' ? base.length : shadowOf(base)[key], actual);
}

/** @param {number} at @param {any} base @param {unknown} [actual] */
const length = (at, base, actual) => (catchUp(at), get(at, base, 'length', typeof base === 'string' ? base.length : shadowOf(base).length, actual));

/**
 * The code has already put `value` into the shadow.
 * @param {number} at
 * @param {unknown} base
 * @param {unknown} key
 * @param {unknown} value
 */
function put(at, base, key, value) {
  agreed(at, undefined);
  mirror?.(base, key, value);
  return value;
}

/** @param {number} at @param {unknown} base @param {any} key @param {unknown} value */
function putItem(at, base, key, value) {
  agreed(at, undefined);
  if (isObject(key)) return value;
  const shadow = shadowOf(base);
  if (typeof key === 'number') {
    shadow[key] = value;
    const size = shadow.length;
    if (typeof size === 'number' && key >= size) shadow.length = key + 1;
  } else {
    shadow[key] = value;
  }
  mirror?.(base, key, value);
  return value;
}

/** The latest outcome at each place. @type {Map<number, unknown>} */
const latest = new Map();

/** Foreseen to be what it was the last time. @param {number} at @param {unknown} [actual] */
function steady(at, actual) {
  catchUp(at);
  const found = settle(at, mapGet(latest, at), actual);
  mapSet(latest, at, found);
  return found;
}

/** @param {number} at @param {unknown} [actual] */
const outcome = (at, actual) => settle(at, undefined, actual);

/**
 * A conversion, which for an object runs code.
 * @param {(value: any) => unknown} convert
 * @returns {(at: number, value: unknown) => unknown}
 */
const converting = (convert) => (at, given) => (isObject(given) ? outcome(at, isRecording ? convert(given) : undefined) : given);

module.exports = {
  get, item, length, outcome, put, putItem,
  value: steady,
  /** A script's shadow of the variables that the outside can change. */
  scope: () => create(root),
  /**
   * @param {number} at
   * @param {Shadow} scope
   * @param {string} name
   * @param {unknown} foreseen
   * @param {unknown} [actual]
   */
  variable(at, scope, name, foreseen, actual) {
    const found = loaded(at, foreseen, actual);
    return is(found, foreseen) ? found : (scope[name] = found);
  },
  assign: agreed,
  /** A field that a class is about to define. @param {unknown} base @param {string} key @param {unknown} given */
  field: (base, key, given) => (shadowOf(base)[key] = given),
  /** @param {number} at @param {unknown} base @param {any} key @param {unknown} [actual] */
  remove(at, base, key, actual) {
    const isRemoved = settle(at, true, actual);
    if (isObject(key)) return isRemoved;
    delete shadowOf(base)[key];
    mirrorDeletion?.(base, key);
    return isRemoved;
  },
  /** @param {number} at @param {any} key @param {unknown} base @param {unknown} [actual] */
  has: (at, key, base, actual) => (catchUp(at), settle(at, !isObject(key) && key in shadowOf(base), actual)),
  /** @param {number} at @param {unknown} given @param {unknown} maker @param {unknown} [actual] */
  isInstance: (at, given, maker, actual) => (catchUp(at), settle(at, isPrototypeOf(shadowOf(shadowOf(maker).prototype), shadowOf(given)), actual)),
  /** Whether an operator runs no code on these. @param {unknown} left @param {unknown} [right] */
  arePlain: (left, right) => !isObject(left) && !isObject(right),
  /** This is the same test for `==`. @param {unknown} left @param {unknown} right */
  areAlike: (left, right) => isObject(left) === isObject(right) || left === null || right === null || left === undefined || right === undefined,
  text: converting((given) => `${given}`),
  numeric: converting((given) => -(-given)),
  key: converting((given) => ownKeys({ [given]: 0 })[0]),
  ignore() {},
};
