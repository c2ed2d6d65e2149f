'use strict';
// Shadows for objects and for activations of functions: Jalangi2's `J$.smemory`. They are kept in weak
// maps, so frozen objects and proxies have them too, and the program cannot see them.

const { getOwnPropertyDescriptor, getPrototypeOf } = require('./primordials.js');
const state = require('./state.js');

/** @typedef {{ names: Set<string>, outer: Frame | undefined, owner: unknown, site: string }} Frame */

/** @type {WeakMap<object, object>} */
const shadows = new WeakMap();
/** @type {WeakMap<object, { id: number, actual: unknown }>} */
const identities = new WeakMap();
let lastId = -1;

/** @param {unknown} value @returns {value is object} */
const isObject = (value) => (typeof value === 'object' && value !== null) || typeof value === 'function';

/** @param {object} key @param {unknown} actual */
function shadowOf(key, actual) {
  let shadow = shadows.get(key);
  if (!shadow) {
    shadows.set(key, (shadow = /** @type {object} */ (Object.create(null))));
    identities.set(shadow, { id: (lastId += 2), actual });
  }
  return shadow;
}

/** @type {Frame} */
const globalFrame = { names: new Set(), outer: undefined, owner: undefined, site: '' };
/** The running activations. @type {Frame[]} */
const stack = [];
/** The activation in which each function was made. @type {WeakMap<object, Frame>} */
const makers = new WeakMap();
/** Activations that wait, by the site of their `await` or `yield`. @type {Map<string, Frame[]>} */
const suspended = new Map();

const current = () => stack.at(-1) ?? globalFrame;
const siteKey = (/** @type {number} */ iid) => `${state.sid}:${iid}`;

/** @param {number} iid @param {unknown} owner @param {Frame} outer */
function enter(iid, owner, outer) {
  stack.push({ names: new Set(['this']), outer, owner, site: siteKey(iid) });
}

/** A function whose `await` has thrown was never put back. @param {number} iid */
function leave(iid) {
  if (current().site === siteKey(iid)) stack.pop();
}

/** A function, or the methods of a literal or a class. @param {unknown} value */
function noteMaker(value) {
  if (typeof value === 'function' && !makers.has(value)) makers.set(value, current());
  const holders = typeof value === 'function' ? [value, getOwnPropertyDescriptor(value, 'prototype')?.value] : [value];
  for (const holder of holders.filter((one) => isObject(one) && !Array.isArray(one) && !state.isProxy(one))) {
    for (const { value: method, get, set } of Object.values(Object.getOwnPropertyDescriptors(holder))) {
      for (const member of [method, get, set]) if (typeof member === 'function' && !makers.has(member)) makers.set(member, current());
    }
  }
}

/** @param {number} iid */
function suspend(iid) {
  const frame = stack.pop();
  if (frame) suspended.set(siteKey(iid), [...(suspended.get(siteKey(iid)) ?? []), frame]);
}

/** Activations that wait at one site are taken to resume in order. @param {number} iid */
function resume(iid) {
  const frame = suspended.get(siteKey(iid))?.shift();
  if (frame) stack.push(frame);
}

/** Runs before the other analyses. @type {Record<string, (...args: any[]) => void>} */
const opening = {
  functionEnter: (iid, f) => enter(iid, f, (f && makers.get(f)) ?? globalFrame),
  scriptEnter: (iid) => enter(iid, undefined, state.tables[state.sid]?.evaluatedAt ? current() : globalFrame),
  declare(_iid, name, value, isArgument) {
    current().names.add(name);
    if (!isArgument && typeof value === 'function') noteMaker(value);
  },
  literal: (_iid, value) => noteMaker(value),
  awaitPost: resume,
  yieldPost: resume,
};

/** The frame has to stay until the other analyses have seen it end. @type {Record<string, (iid: number) => void>} */
const closing = { functionExit: leave, scriptExit: leave, awaitPre: suspend, yieldPre: suspend };

/** @param {string} name */
function getFrame(name) {
  let frame = current();
  while (frame.outer && !frame.names.has(name)) frame = frame.outer;
  return frame;
}

const smemory = {
  /** @param {unknown} value */
  getShadowObjectOfObject: (value) => (isObject(value) ? shadowOf(value, value) : undefined),
  /** @param {unknown} object @param {PropertyKey} key @param {boolean} isGetField */
  getShadowObject(object, key, isGetField) {
    if (!isObject(object)) return false;
    /** @type {object | null} */
    let holder = object;
    while (holder && !getOwnPropertyDescriptor(holder, key)) holder = getPrototypeOf(holder);
    const descriptor = holder ? getOwnPropertyDescriptor(holder, key) : undefined;
    const isProperty = !(isGetField ? descriptor?.get : descriptor?.set);
    const owner = isGetField || !isProperty ? holder : object;
    return { owner: owner ? shadowOf(owner, owner) : undefined, isProperty };
  },
  getFrame,
  /** @param {string} name */
  getShadowFrame: (name) => shadowOf(getFrame(name), getFrame(name).owner),
  /** @param {object} shadow */
  getIDFromShadowObjectOrFrame: (shadow) => identities.get(shadow)?.id,
  /** @param {object} shadow */
  getActualObjectOrFunctionFromShadowObjectOrFrame: (shadow) => identities.get(shadow)?.actual,
};

/** Starts to follow activations. @param {Record<string, any>[]} analyses @param {() => void} connect */
function enable(analyses, connect) {
  if (!analyses.includes(opening)) {
    analyses.unshift(opening);
    state.closing = closing;
    connect();
  }
  return smemory;
}

module.exports = { enable, isObject };
