'use strict';
// Calls a function on proxies, and records what it does to them.
const { Encoder, Unsupported, canonical, decode } = require('./wire');

/** @typedef {[kind: string, result: unknown, ...operands: unknown[]]} Event */

const MOST_EVENTS = 1000;
const EFFECTS = new Set(['set', 'delete', 'call']);

/** @param {(...event: Event) => void} record @param {Map<object, object>} proxies @returns {ProxyHandler<any>} */
function handlerFor(record, proxies) {
  /**
   * The look-ups of methods and protocols say nothing about data.
   * @template T
   * @param {string} kind
   * @param {object} target
   * @param {string | symbol} key
   * @param {T} result
   */
  const read = (kind, target, key, result) => {
    if (typeof key === 'string' && (Object.hasOwn(target, key) || !(key in target))) record(kind, result, proxies.get(target), canonical(key));
    return result;
  };
  /** @param {string} kind @param {object} target @param {string | symbol} key @param {unknown[]} values */
  const write = (kind, target, key, ...values) => record(kind, undefined, proxies.get(target), typeof key === 'string' ? canonical(key) : key, ...values);
  /** @param {any} target @param {string} hint */
  const convert = (target, hint) => {
    record(hint === 'string' ? 'toString' : 'toNumber', undefined, proxies.get(target));
    return String(target);
  };
  return {
    get: (target, key) => (key === Symbol.toPrimitive ? convert.bind(null, target) : read('get', target, key, target[key])),
    has: (target, key) => read('has', target, key, key in target),
    getOwnPropertyDescriptor(target, key) {
      read('hasOwn', target, key, Object.hasOwn(target, key));
      return Reflect.getOwnPropertyDescriptor(target, key);
    },
    ownKeys(target) {
      record('keys', Object.keys(target), proxies.get(target));
      return Reflect.ownKeys(target);
    },
    set(target, key, value) {
      write('set', target, key, value);
      return Reflect.set(target, key, value);
    },
    defineProperty(target, key, descriptor) {
      write('set', target, key, descriptor.value);
      return Reflect.defineProperty(target, key, descriptor);
    },
    deleteProperty(target, key) {
      write('delete', target, key);
      return Reflect.deleteProperty(target, key);
    },
  };
}

/**
 * A function of an input returns its items in turn.
 * @param {import('./wire').Input} input
 * @param {(...event: Event) => void} record
 */
function build(input, record) {
  const proxies = new Map();
  const handler = handlerFor(record, proxies);
  /** @type {any[]} */
  const targets = input.objects.map(({ kind }) => (kind === 'object' ? {} : []));
  /** @type {object[]} */
  const objects = targets.map((target, id) => {
    if (input.objects[id].kind !== 'function') return proxies.set(target, new Proxy(target, handler)).get(target);
    let calls = 0;
    return /** @this {unknown} @param {unknown[]} args */ function (...args) {
      const result = target[calls++ % target.length];
      record('call', result, objects[id], this === globalThis ? undefined : this, ...args);
      return result;
    };
  });
  input.objects.forEach(({ kind, items, fields }, id) => {
    if (kind !== 'object') targets[id].length = items.length;
    items.forEach((item, index) => Object(item).special === 'hole' || (targets[id][index] = decode(item, objects)));
    for (const [key, value] of fields) targets[id][decode(key, objects)] = decode(value, objects);
  });
  return objects;
}

/**
 * Without `hasReads`, the traces of two functions are equal if they behave alike.
 * @param {{ callee: Function, holder: unknown }} subject @param {import('./wire').Input} input @param {boolean} hasReads
 */
function trace({ callee, holder }, input, hasReads) {
  /** @type {Event[]} */
  const events = [];
  const objects = build(input, (...event) => {
    if (events.push(event) > MOST_EVENTS) throw new RangeError();
  });
  let returned, thrown;
  try {
    returned = Reflect.apply(callee, 'this' in input ? decode(input.this, objects) : holder, input.arguments.map((it) => decode(it, objects)));
  } catch (error) {
    thrown = error instanceof Error ? [error.name, hasReads ? error.message.replace(/\p{Surrogate}/gu, '?') : ''] : ['Error', ''];
  }
  if (events.length > MOST_EVENTS) return null;
  if (thrown && !(thrown[0] in globalThis)) throw new Unsupported(`a ${thrown[0]}`);
  const encoder = new Encoder(objects, hasReads);
  const kept = events.filter(([kind]) => hasReads || EFFECTS.has(kind));
  return {
    events: kept.map(([kind, result, ...operands]) => [kind, encoder.value(result), operands.map((it) => encoder.value(it))]),
    returned: encoder.value(returned),
    thrown,
    made: encoder.rest(),
  };
}

module.exports = { trace };
