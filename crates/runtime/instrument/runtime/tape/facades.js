'use strict';
// Loops, spreads and patterns stay in the code, and get a facade in place of their operand. Each step that they
// take on it is an operation.

const { fail, rethrow } = require('../errors.js');
const primordials = require('../primordials.js');
const births = require('./births.js');
const { noteUnwinding } = require('./calls.js');
const { agreed, catchUp, isRecording, settle } = require('./head.js');
const { isObject, shadowOf } = require('./heap.js');
const { item, length, putItem } = require('./loads.js');

const { ConstructorProxy, apply, create, defineProperty, getOwnPropertyDescriptor, isArray, ownKeys, uncurry } = primordials;
const { keys: enumerableKeys } = Object;
const toObject = Object;
/** @type {typeof Symbol.iterator} */
const ITERATOR = Symbol.iterator;
const arrayPrototype = Array.prototype;
const arrayValues = arrayPrototype.values;
const arrayIterators = Object.getPrototypeOf([].values());
const arrayNext = arrayIterators.next;
const generatorNext = uncurry(Object.getPrototypeOf(function* () {}).prototype.next);

const DONE = Symbol.for('pellucid.done');
/** The key that stands for the rest of an object pattern. */
const REST = '__pellucid_rest';

/**
 * `head` is the first key of an object pattern, or the position of the rest in an array pattern. `parts` are the
 * patterns inside it, by position.
 * @typedef {[isArray: 0 | 1, head: string | number, ...parts: unknown[]]} Shape
 */

/** Parameters have no handler around them. @template T @param {number} at @param {() => T} operate @returns {T} */
function guarded(at, operate) {
  try {
    return operate();
  } catch (thrown) {
    return rethrow(noteUnwinding(at, thrown));
  }
}

/** @param {number} at @param {any} base @param {PropertyKey} key */
const load = (at, base, key) => item(at, base, key, isRecording ? base[key] : undefined);

/**
 * A missing value is left for the pattern's default, or for its own error.
 * @param {number} at
 * @param {unknown} value
 * @param {any} shape
 */
const part = (at, value, shape) => (shape && value !== undefined && value !== null ? pattern(at, value, shape, 'value') : value);

/** An iterator that gives what `step` does, up to `DONE`. */
class Steps {
  /** @param {() => unknown} step @param {() => void} [close] */
  constructor(step, close) {
    this.step = step;
    this.close = close;
    this.done = false;
    /** @type {unknown} */
    this.value = undefined;
  }

  [ITERATOR]() {
    return this;
  }

  next() {
    this.value = this.step();
    this.done = this.value === DONE;
    return this;
  }

  return() {
    this.close?.();
    return this;
  }
}
Object.setPrototypeOf(Steps.prototype, null);

/** @param {unknown} result */
const iteratorResult = (result) => (isObject(result) ? /** @type {any} */ (result) : fail(`Iterator result ${String(result)} is not an object`, iteratorResult));

/** Nothing for a plain array. @param {any} value @param {string} text */
function openIterator(value, text) {
  const method = value?.[ITERATOR];
  if (typeof method !== 'function') fail(`${text} is not iterable`, openIterator);
  if (method === arrayValues && isArray(value) && arrayIterators.next === arrayNext) return undefined;
  const iterator = apply(method, value, []);
  if (!isObject(iterator)) fail('Result of the Symbol.iterator method is not an object', openIterator);
  return { iterator, next: iterator.next };
}

/** @param {number} at @param {any} value @param {string} text @returns {Steps} */
function stepsOf(at, value, text) {
  const real = isRecording ? openIterator(value, text) : undefined;
  catchUp(at);
  if (settle(at, typeof shadowOf(value).length === 'number', !real)) {
    let index = 0;
    return new Steps(() => (index < length(at, value, isRecording ? value.length : 0) ? load(at, value, index++) : DONE));
  }
  const step = () => {
    const result = real && iteratorResult(apply(real.next, real.iterator, []));
    return settle(at, DONE, result?.done ? DONE : result?.value);
  };
  return new Steps(step, () => {
    // An exception may be on its way, and a replay has to throw it before it gets here.
    noteUnwinding(at, undefined);
    guarded(at, () => {
      const close = real?.iterator.return;
      if (close !== undefined && close !== null) iteratorResult(apply(close, real?.iterator, []));
      agreed(at, undefined);
    });
  });
}

/**
 * Stands in for what `for of` or a spread iterates over.
 * @param {number} at @param {unknown} value @param {string} text @param {Shape} [shape] Of each item.
 */
function iterate(at, value, text, shape) {
  return shaped(at, stepsOf(at, value, text), shape);
}

/** @param {number} at @param {Steps} steps @param {Shape | undefined} shape */
function shaped(at, steps, shape) {
  const { step } = steps;
  if (shape) steps.step = () => ((steps.value = step()) === DONE ? DONE : part(at, steps.value, shape));
  return steps;
}

/** @param {any} object */
function* enumerate(object) {
  for (const key in object) yield key;
}

/**
 * Stands in for the object of a `for in`.
 * @param {number} at @param {unknown} object @param {string} _text @param {Shape} [shape]
 */
function keys(at, object, _text, shape) {
  const foreseen = enumerableKeys(shadowOf(object));
  const real = enumerate(object);
  let index = 0;
  return shaped(at, new Steps(() => settle(at, foreseen[index++], isRecording ? generatorNext(real).value : undefined) ?? DONE), shape);
}

/**
 * Stands in for the source of an object's spread or rest.
 * @param {number} at @param {unknown} source @param {Record<PropertyKey, boolean>} [taken]
 */
function spread(at, source, taken = create(null)) {
  const copy = create(null);
  if (source === undefined || source === null) return copy;
  const foreseen = enumerableKeys(shadowOf(source));
  const real = isRecording ? ownKeys(toObject(source)) : [];
  for (let next = 0, guess = 0; ; next++) {
    while (next < real.length && (taken[real[next]] || !getOwnPropertyDescriptor(toObject(source), real[next])?.enumerable)) next++;
    while (guess < foreseen.length && taken[foreseen[guess]]) guess++;
    const key = settle(at, foreseen[guess++], real[next]);
    if (key === undefined) return copy;
    copy[key] = load(at, source, key);
  }
}

/** @param {number} at @param {unknown} value @param {Shape} shape @param {string} text */
function arrayPattern(at, value, shape, text) {
  const items = guarded(at, () => stepsOf(at, value, text));
  let position = 0;
  let isDone = false;
  const next = () => (isDone || (isDone = (items.value = items.step()) === DONE) ? DONE : items.value);
  const rest = () => {
    const all = [];
    while (next() !== DONE) all[all.length] = items.value;
    return births.array(all);
  };
  const step = () => {
    const inner = shape[2 + position];
    const found = guarded(at, position++ === shape[1] ? rest : next);
    // The rest is an item too, and comes even after the end.
    if (found === DONE) return position <= /** @type {number} */ (shape[1]) ? undefined : DONE;
    return part(at, found, inner);
  };
  return new Steps(step, () => void (isDone || items.return()));
}

/**
 * @typedef {{ at: number, value: unknown, shape: Shape, position: number, taken: Record<PropertyKey, boolean> }} Taking
 */

/** @type {ProxyHandler<Taking>} */
const TAKE_APART = {
  get(taking, key) {
    const { at, value, taken } = taking;
    const inner = taking.shape[2 + taking.position++];
    if (key === REST) return births.object({ ...guarded(at, () => spread(at, value, taken)) });
    taken[key] = true;
    return part(at, guarded(at, () => load(at, value, key)), inner);
  },
};

/** @param {number} at @param {unknown} value @param {Shape} shape @param {string} text @returns {unknown} */
function pattern(at, value, shape, text) {
  if (shape[0]) return arrayPattern(at, value, shape, text);
  if (value === undefined || value === null) {
    fail(`Cannot destructure ${shape[1] ? `property '${shape[1]}' of ` : ''}'${text}' as it is ${value}.`, pattern);
  }
  return new ConstructorProxy({ at, value, shape, position: 0, taken: create(null) }, TAKE_APART);
}

const ALL = Symbol('all');

module.exports = {
  iterate, keys, pattern, spread,
  /**
   * What a pattern assigns to.
   * @param {number} at
   * @param {unknown} base
   * @param {unknown} key
   * @param {(base: unknown, key: unknown, value: unknown) => void} [store]
   */
  target: (at, base, key, store) => ({
    /** @param {unknown} value */
    set value(value) {
      store?.(base, key, value);
      if (base === undefined) agreed(at, undefined);
      else putItem(at, base, key, value);
    },
  }),
  /** A key under which an array gives itself. Nothing else lets a pattern bind its whole operand, and more after it. */
  all() {
    if (!(ALL in arrayPrototype)) defineProperty(arrayPrototype, ALL, { get: itself });
    return ALL;
  },
};

/** @this {unknown} */
function itself() {
  return this;
}
