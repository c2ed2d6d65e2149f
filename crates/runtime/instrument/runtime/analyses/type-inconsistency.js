'use strict';
// Places that are used with one type at one time, and with another at another.

const Module = require('node:module');
const { getPrototypeOf, global } = require('../primordials.js');
const { textOf } = require('../scripts.js');
const state = require('../state.js');
const { deliverFindings, keyOf, nameOf, ownerOf, typeOf } = require('./support.js');

/** @typedef {{ site: number, callee: number, args: unknown[], isPlain: boolean }} Call */

const ARITHMETIC = new Set(['+', '-', '*', '/', '%', '**']);

/** Objects that share one of these prototypes have no common purpose. */
const UNRELATED = new Set([null, Object.prototype, Array.prototype, Module.prototype]);

/** The latest call of each function. @type {Map<number, Call>} */
const latest = new Map();
/** For each function, a call with a number at each position. @type {Map<number, number[]>} */
const numeric = new Map();
/** A `new` of each function. @type {Map<number, number>} */
const constructed = new Map();
/**
 * The calls in which `undefined` has become NaN, by site.
 * @type {Map<number, { callee: number, operation: number, isDefined: boolean[] }>}
 */
const spoiled = new Map();
/**
 * The calls that have written to the global object as `this`, by site.
 * @type {Map<number, { callee: number, write: number }>}
 */
const leaks = new Map();
/**
 * For each prototype and field, where each type was first stored.
 * @type {WeakMap<object, Map<string, Map<string, number>>>}
 */
const fields = new WeakMap();
/** @type {Map<number, import('./support.js').Finding>} */
const mixedFields = new Map();

/** @param {number} site @param {object} prototype @param {string} name @param {string} type */
function noteField(site, prototype, name, type) {
  let byName = fields.get(prototype);
  if (!byName) fields.set(prototype, (byName = new Map()));
  let stores = byName.get(name);
  if (!stores) byName.set(name, (stores = new Map()));
  if (stores.has(type)) return;
  for (const [other, first] of stores) {
    // One site that stores several types is generic on purpose.
    if (first === site) continue;
    const message = `the field \`${name}\` holds type ${type} here and type ${other} elsewhere`;
    mixedFields.set(site, { isWarning: false, at: site, message, related: [[first, `it gets type ${other} here`]] });
  }
  stores.set(type, site);
}

/** @returns {Generator<import('./support.js').Finding>} */
function* findings() {
  for (const [at, { callee, operation, isDefined }] of spoiled) {
    const others = numeric.get(callee) ?? [];
    const position = others.findIndex((site, index) => site && !isDefined[index]);
    if (position < 0) continue;
    const message = `argument ${position + 1} of ${nameOf(callee)} is undefined here and a number in other calls`;
    yield { isWarning: true, at, message, related: [[operation, 'undefined becomes NaN here'], [others[position], 'this call passes a number']] };
  }
  for (const [at, { callee, write }] of leaks) {
    const proper = constructed.get(callee);
    if (proper === undefined && !/^`[A-Z]/.test(nameOf(callee))) continue;
    /** @type {[number, string][]} */
    const related = [[write, 'this writes to the global object']];
    if (proper !== undefined) related.push([proper, 'here it is called with `new`']);
    yield { isWarning: true, at, message: `the constructor ${nameOf(callee)} is called without \`new\``, related };
  }
  yield* mixedFields.values();
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  invokeFunPre(iid, _f, _base, args, isConstructor, isMethod, functionIid, functionSid) {
    if (functionIid === undefined) return;
    const [site, callee] = [keyOf(iid), keyOf(functionIid, functionSid)];
    latest.set(callee, { site, callee, args, isPlain: !isConstructor && !isMethod });
    if (isConstructor && !constructed.has(callee)) constructed.set(callee, site);
    let numbers = numeric.get(callee);
    if (!numbers) numeric.set(callee, (numbers = []));
    for (let index = 0; index < args.length; index++) if (typeof args[index] === 'number') numbers[index] ??= site;
  },
  // A later call by a built-in must not be taken for this one.
  functionExit: (iid) => void latest.delete(keyOf(iid)),
  binary(iid, op, left, right, result) {
    if ((left !== undefined && right !== undefined) || !ARITHMETIC.has(op) || !Number.isNaN(result)) return;
    const call = latest.get(ownerOf(keyOf(iid)));
    if (!call || spoiled.has(call.site)) return;
    spoiled.set(call.site, { callee: call.callee, operation: keyOf(iid), isDefined: call.args.map((value) => value !== undefined) });
  },
  putField(iid, base, offset, value, isComputed) {
    if (base === global) {
      const call = latest.get(ownerOf(keyOf(iid)));
      if (call?.isPlain && /^this\b/.test(textOf(state.sid, iid) ?? '') && !leaks.has(call.site)) {
        leaks.set(call.site, { callee: call.callee, write: keyOf(iid) });
      }
    } else if (!isComputed && value !== undefined && value !== null && typeof base === 'object' && !state.isProxy(base)) {
      const prototype = /** @type {object} */ (getPrototypeOf(base));
      if (!UNRELATED.has(prototype)) noteField(keyOf(iid), prototype, offset, typeOf(value));
    }
  },
  endExecution: () => deliverFindings('type-inconsistency', [...findings()]),
};
