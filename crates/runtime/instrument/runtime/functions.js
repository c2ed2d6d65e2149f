'use strict';
// Which site a function comes from, and which function a site is running. The text of each instrumented
// function ends in a comment with its sid and iid.

const primordials = require('./primordials.js');
const { textOf } = require('./scripts.js');
const state = require('./state.js');

const { defineProperty, functionText, getOwnPropertyDescriptor, getPrototypeOf, indexOf, lastIndexOf, ownKeys, slice } = primordials;
const MARK = '/*__pellucid ';

/** @typedef {{ sid: number | undefined, iid: number | undefined }} Definition */

/** @type {Definition} */
const NOWHERE = { sid: undefined, iid: undefined };
/** @type {WeakMap<Function, Definition>} */
const definitions = new WeakMap();

/** @param {string} text @returns {Definition} */
function markOf(text) {
  // `Function` adds a line end.
  const tail = slice(text, -3) === '*/}' ? 3 : slice(text, -4) === '*/\n}' ? 4 : 0;
  const start = tail > 0 ? lastIndexOf(text, MARK) : -1;
  if (start < 0) return NOWHERE;
  const space = indexOf(text, ' ', start + MARK.length);
  const definition = { sid: +slice(text, start + MARK.length, space), iid: +slice(text, space + 1, -tail) };
  return definition.iid > 0 ? definition : NOWHERE;
}

/** @param {unknown} value @returns {Definition} */
function definitionOf(value) {
  if (typeof value !== 'function') return NOWHERE;
  let definition = primordials.weakGet(definitions, value);
  if (!definition) primordials.weakSet(definitions, value, (definition = markOf(functionText(value))));
  return definition;
}

/** The function last made or found for each site. @type {Record<number, Record<number, Function | undefined>>} */
const latest = Object.create(null);

/** @param {number} sid @param {number} iid @param {any} closure */
function remember(sid, iid, closure) {
  return ((latest[sid] ??= Object.create(null))[iid] = closure);
}

/** @param {unknown} value @param {number} sid @param {number} iid */
function isAt(value, sid, iid) {
  const definition = definitionOf(value);
  return definition.iid === iid && definition.sid === sid;
}

/** A method or an accessor that the host has called. @param {any} receiver @param {number} sid @param {number} iid */
function findMember(receiver, sid, iid) {
  if (state.isProxy(receiver) || (typeof receiver !== 'object' && typeof receiver !== 'function')) return undefined;
  for (let object = receiver; object !== null && !state.isProxy(object); object = getPrototypeOf(object)) {
    if (isAt(object, sid, iid)) return object;
    const keys = ownKeys(object);
    for (let index = 0; index < keys.length; index++) {
      const members = ownValues(object, keys[index]);
      for (let at = 0; at < members.length; at++) if (isAt(members[at], sid, iid)) return members[at];
    }
  }
  return undefined;
}

/** @param {object} object @param {PropertyKey} key @returns {unknown[]} */
function ownValues(object, key) {
  try {
    const own = { __proto__: null, ...getOwnPropertyDescriptor(object, key) };
    return [own.value, own.get, own.set];
  } catch {
    // An export that is not yet initialized.
    return [];
  }
}

/**
 * Strict code cannot name the running function, so this goes by what is being called, then by the
 * function's own name, by what that call was given, by the latest closure of the site, and last by the receiver's
 * members.
 * @param {number} sid @param {number} iid @param {unknown} named @param {unknown} receiver
 */
function runningFunction(sid, iid, named, receiver) {
  if (isAt(state.callee, sid, iid)) return state.callee;
  if (isAt(named, sid, iid)) return named;
  if (isAt(state.base, sid, iid)) return state.base;
  for (let index = 0; index < state.args.length; index++) if (isAt(state.args[index], sid, iid)) return remember(sid, iid, state.args[index]);
  return latest[sid]?.[iid] ?? remember(sid, iid, findMember(named ?? receiver, sid, iid));
}

/** Makes `toString` give the text that the programmer wrote, which some libraries parse. */
function hideInstrumentation() {
  const native = Function.prototype.toString;
  const { toString } = {
    toString() {
      const text = functionText(this === toString ? native : this);
      const { sid, iid } = markOf(text);
      return (sid !== undefined && iid !== undefined && textOf(sid, iid)) || text;
    },
  };
  defineProperty(Function.prototype, 'toString', { value: toString });
}

module.exports = { definitionOf, hideInstrumentation, remember, runningFunction };
