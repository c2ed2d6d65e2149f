'use strict';
// Each object that instrumented code holds has a shadow: what that code last saw in its properties. Loads are
// foreseen from shadows alone, and the recorder and the player keep them alike. A wrong shadow only costs an entry.

const { create, global, weakGet, weakSet } = require('../primordials.js');
const head = require('./head.js');

/** @typedef {Record<PropertyKey, any>} Shadow */

const ID = Symbol('id');
/** The key under which a function's shadow says how it is called. */
const KIND = Symbol('kind');
/** An ECMAScript built-in or a coroutine is *quick*: the outside takes part, but does no I/O. */
const FOREIGN = 0, QUICK = 1, DIRECT = 2;

/** This must equal the constant in the instrumenter's tape/operations.rs. */
const LOOKUPS = 251;

/**
 * The shadows of the objects to which the engine gives no private field, such as `window`.
 * @type {WeakMap<object, Shadow>}
 */
const loose = new WeakMap();
let hasLoose = false;

/**
 * The result of this function becomes `this` in a subclass, which thereby puts a private field on any object. The
 * program cannot see that.
 */
const Adopter = /** @type {new (object: object) => object} */ (/** @type {unknown} */ (function (/** @type {object} */ object) { return object; }));

class Stamp extends Adopter {
  /** @type {Shadow | undefined} */
  #shadow;

  /** @param {object} object @param {Shadow | undefined} shadow */
  constructor(object, shadow) {
    super(object);
    this.#shadow = shadow;
  }

  /** @param {any} object @param {Shadow | undefined} shadow */
  static set(object, shadow) {
    if (#shadow in object) object.#shadow = shadow;
    else Stamp.add(object, shadow);
  }

  /** @param {object} object @param {Shadow | undefined} shadow */
  static add(object, shadow) {
    try {
      return new Stamp(object, shadow);
    } catch {
      hasLoose = true;
      return weakSet(loose, object, shadow);
    }
  }

  /** @param {any} object @returns {Shadow | undefined} */
  static find(object) {
    return #shadow in object ? object.#shadow : hasLoose ? weakGet(loose, object) : undefined;
  }

  /** @param {any} value @returns {Shadow} */
  static of(value) {
    if (!isObject(value)) return typeof value === 'string' ? strings : strays;
    if (hasLoose) return Stamp.find(value) ?? strays;
    // Asking first would take twice as long.
    try {
      return /** @type {Shadow} */ (value.#shadow);
    } catch {
      return strays;
    }
  }

  /** @param {Function} value @returns {Shadow} */
  static ofFunction(value) {
    return #shadow in value ? /** @type {Shadow} */ (value.#shadow) : Stamp.of(value);
  }

  /**
   * Copies of `of`, for code to spread its calls over. The engine keeps a cache for each, which then sees few kinds of
   * objects.
   */
  static lookups() {
    const copy = `(value) => {
      if (typeof value === 'object' && value !== null && !hasLoose) try { return value.#shadow; } catch {}
      return Stamp.of(value);
    }`;
    let copies = Array(LOOKUPS).fill(Stamp.of);
    try {
      // oxlint-disable-next-line no-eval -- only text in this class can name its field
      copies = eval(`[${Array(LOOKUPS).fill(copy)}]`);
    } catch {
      // A page's policy forbids `eval`.
    }
    return Object.fromEntries(copies.map((lookup, index) => [`of${index}`, lookup]));
  }
}

/** @param {unknown} value @returns {boolean} */
const isObject = (value) => (typeof value === 'object' ? value !== null : typeof value === 'function');

/** The end of every chain of shadows. */
const root = create(null);
/** The shadow of the other primitives, and of objects that an analysis has made. */
const strays = create(root);
const strings = create(root);

const counter = { lastId: 0 };

/** @param {unknown} value A symbol or an object. */
function number(value) {
  head.born(++counter.lastId, value);
  return counter.lastId;
}

/**
 * Both sides number new objects in the same order.
 * @param {object} object It has no shadow yet.
 * @param {Shadow} parent
 * @returns {Shadow}
 */
function birth(object, parent) {
  const shadow = create(parent);
  shadow[ID] = number(object);
  Stamp.add(object, shadow);
  return shadow;
}

/**
 * Registers an object that comes from outside the instrumented code.
 * @param {object} object @param {unknown} prototype @param {number} [kind] Of a function.
 */
function arrival(object, prototype, kind) {
  const shadow = create(isObject(prototype) ? Stamp.of(prototype) : root);
  shadow[ID] = number(object);
  if (kind !== undefined) shadow[KIND] = kind;
  Stamp.set(object, shadow);
}

const objects = birth(Object.prototype, root);
const arrays = birth(Array.prototype, objects);
const functions = birth(Function.prototype, objects);
const regExps = birth(RegExp.prototype, objects);
const globals = birth(global, objects);
functions[KIND] = QUICK;

module.exports = {
  DIRECT, FOREIGN, ID, KIND, QUICK,
  arrays, functions, globals, objects, regExps, root,
  arrival, birth, counter, isObject, number,
  find: Stamp.find,
  forget: (/** @type {object} */ object) => Stamp.set(object, undefined),
  lookups: Stamp.lookups,
  shadowOf: Stamp.of,
  shadowOfFunction: Stamp.ofFunction,
};
