'use strict';
// The arguments of a run. Their objects are proxies, so that a field counts as read even where there is no event for
// that, as in a pattern or a built-in. A field that is read and missing is the next thing to try.

const { current, siteOf } = require('./trace.js');
const { literal, remember, sortOf, symbolic, term } = require('./values.js');

/** @import { Cell, Shadow, Step } from './trace.js' */

const DEEPEST = 6;
/** What the language asks of any object. */
const PROTOCOLS = new Set(['then', 'toJSON']);

class Inputs {
  /** The parts that were looked at, with their values. @type {Map<number, unknown>} */
  touched = new Map();
  /** The inputs that the running statement has touched. @type {Set<number>} */
  recent = new Set();
  /** @type {Map<object, object>} */
  #proxies = new Map();
  /**
   * For each proxy: its path, the keys that the run has written, and its first length.
   * @type {Map<unknown, { steps: Step[], written: Set<unknown>, length: number }>}
   */
  #origins = new Map();
  /** Whether the read that is under way has an event. */
  isAnnounced = false;

  /** @param {unknown} plain @param {Step[]} steps @returns {Cell} */
  cell(plain, steps) {
    const value = Object(plain) === plain ? this.#proxy(/** @type {object} */ (plain), steps) : plain;
    const [path, sort] = [current.trace.path(this.#origins.get(value)?.steps ?? steps), sortOf(value)];
    const index = sort === 'Real' || !sort ? undefined : current.trace.leaf(sort, 'input', path);
    return { value, shadow: remember(value, { path, term: index }) };
  }

  /** @param {Cell} cell */
  touch({ value, shadow }) {
    if (shadow?.path === undefined) return;
    this.touched.set(shadow.path, value);
    this.recent.add(shadow.path);
  }

  /**
   * The shadow of a property, if the holder is part of the input.
   * @param {unknown} holder
   * @param {unknown} key
   * @param {unknown} value
   * @returns {Shadow | undefined}
   */
  field(holder, key, value) {
    const [origin, isList] = [this.#origins.get(holder), Array.isArray(holder)];
    if (!origin || origin.steps.length > DEEPEST || (typeof key !== 'string' && typeof key !== 'number') || origin.written.has(`${key}`)) return undefined;
    if (isList && key === 'length') return symbolic(this.#length(origin.steps));
    const isData = isList ? /^\d{1,3}$/.test(`${key}`) : !(key in Object.getPrototypeOf(holder));
    if (isList && isData && Number(key) >= origin.length) return undefined;
    return isData ? this.cell(value, [...origin.steps, isList ? Number(key) : `${key}`]).shadow : undefined;
  }

  /** @param {Step[]} steps */
  #length(steps) {
    return current.trace.leaf('Int', 'length', current.trace.path(steps));
  }

  /** @param {object} object @param {Step[]} steps @returns {object} */
  #proxy(object, steps) {
    if (this.#origins.has(object) || this.#proxies.has(object)) return this.#proxies.get(object) ?? object;
    const { trace } = current;
    /** @type {Set<unknown>} */
    const written = new Set();
    /** @type {(target: any, key: string | symbol) => unknown} */
    const get = (target, key) => {
      const [isAnnounced, isList] = [this.isAnnounced, Array.isArray(target)];
      this.isAnnounced = false;
      if (trace !== current.trace || typeof key === 'symbol' || written.has(key) || (PROTOCOLS.has(key) && !isAnnounced)) return target[key];
      if (isList && (key === 'length' ? !isAnnounced : /^\d{1,3}$/.test(key)) && !written.has('length')) {
        const index = key === 'length' ? target.length : Number(key);
        trace.decide(siteOf(0, `length ${steps.filter((step) => step !== Number(step))} ${steps[0]} ${Math.min(index, 3)}`, 0), term('Bool', '<', literal(index), this.#length(steps)), index < target.length);
      }
      const isOwn = Object.hasOwn(target, key) && !(isList && key === 'length');
      const value = isOwn ? this.cell(target[key], [...steps, isList ? Number(key) : key]).value : target[key];
      this.touch({ value, shadow: this.field(proxy, key, value) });
      return Object.isFrozen(target) ? target[key] : value;
    };
    /** @type {object} */
    const proxy = new Proxy(object, {
      get,
      has: (target, key) => (get(target, key), key in target),
      ownKeys(target) {
        if (!Array.isArray(target)) get(target, `k${Math.min(Object.keys(target).length, 2)}`);
        return Reflect.ownKeys(target);
      },
      defineProperty: (target, key, descriptor) => Boolean(written.add(key).add('length')) && Reflect.defineProperty(target, key, descriptor),
      apply: (target) => {
        const result = this.cell(/** @type {Function} */ (target)(), [...steps, null]);
        this.touch(result);
        return result.value;
      },
    });
    this.#proxies.set(object, proxy);
    this.#origins.set(proxy, { steps, written, length: Array.isArray(object) ? object.length : 0 });
    return proxy;
  }
}

module.exports = { Inputs };
