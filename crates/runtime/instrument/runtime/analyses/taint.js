'use strict';
// Untrusted text that reaches a command, code or a path. A string has its taint as a shadow, and an object by its
// identity.

const state = require('../state.js');
const { follow } = require('../shadows.js');
const { isObject } = require('../smemory.js');
const { deliverFindings, keyOf } = require('./support.js');
const policy = require('./taint-policy.js');

/** @typedef {{ source: string, site: number }} Taint */
/** @typedef {import('../shadows.js').Cell<Taint>} Cell */

const REQUEST = 'a request';
const REMEMBERED = 10_000;

/** @type {WeakMap<object, Taint>} */
const objects = new WeakMap();
/** The latest tainted strings, by which an unexplained one is recognized. @type {Map<string, Taint>} */
const strings = new Map();
const commandLine = new Set(process.argv.slice(2));
/** The listeners of requests, whose arguments are chunks of the body. @type {WeakMap<object, Taint>} */
const listeners = new WeakMap();
/** @type {Map<number, import('./support.js').Finding>} */
const findings = new Map();

/** @param {Cell | undefined} cell */
const taintOf = (cell) => cell?.shadow ?? objects.get(cell?.value);

/** @param {unknown} value @param {Taint | undefined} taint */
function mark(value, taint) {
  if (taint && typeof value === 'object' && value !== null) markObject(value, taint);
  if (!taint || typeof value !== 'string' || value === '') return undefined;
  strings.set(value, taint);
  if (strings.size > REMEMBERED) strings.delete(strings.keys().next().value ?? '');
  return taint;
}

/**
 * Marks an object together with the data in it, which destructuring reads without an event.
 * @param {object} root @param {Taint} taint
 */
function markObject(root, taint) {
  const waiting = [root];
  for (let at = 0; at < waiting.length && at < REMEMBERED; at++) {
    const object = waiting[at];
    if (objects.has(object)) continue;
    objects.set(object, taint);
    forgetFields(object);
    for (const part of isData(object) ? dataOf(object, Object.keys(object)) : []) {
      if (typeof part === 'object' && part !== null) waiting.push(part);
      else mark(part, taint);
    }
  }
}

/** @param {object} object */
const isData = (object) => !state.isProxy(object) && [null, Object.prototype, Array.prototype].includes(Object.getPrototypeOf(object));

/** The values of these properties, read without running a getter. @param {object} object @param {string[]} keys */
const dataOf = (object, keys) => keys.map((key) => Object.getOwnPropertyDescriptor(object, key)?.value);

/** @param {number} iid @param {unknown} value @returns {Taint | undefined} */
function unexplained(iid, value) {
  if (typeof value !== 'string') return undefined;
  return strings.get(value) ?? (commandLine.has(value) ? mark(value, { source: 'the command line', site: keyOf(iid) }) : undefined);
}

/** @param {number} iid @param {boolean} isCall @returns {Taint | undefined} */
function named(iid, isCall) {
  const name = policy.namedSource(iid, isCall);
  return name === undefined ? undefined : { source: `\`${name}\``, site: keyOf(iid) };
}

/**
 * The first taint among the cells and the items of those that are arrays.
 * @param {number} iid
 * @param {(Cell | undefined)[]} cells
 */
function anyTaint(iid, cells) {
  return cells.flatMap((cell) => [cell, ...itemsOf(iid, cell?.value)]).map(taintOf).find(Boolean);
}

/** @param {number} iid @param {Taint | undefined} taint @param {string} sink */
function report(iid, taint, sink) {
  if (!taint || findings.has(keyOf(iid))) return;
  const message = `text from ${taint.source} reaches ${sink}`;
  findings.set(keyOf(iid), { isWarning: true, at: keyOf(iid), message, related: [[taint.site, 'it enters here']] });
}

/** @type {import('../shadows.js').Rules<Taint>} */
const rules = {
  arise: () => undefined,
  unexplained,
  derive: (_iid, operands, result) => mark(result, operands.map(taintOf).find(Boolean)),
  load(iid, base, key, value, stored) {
    const isSent = policy.REQUEST_FIELDS.has(/** @type {string} */ (key)) && policy.isRequest(base.value);
    const source = named(iid, false) ?? (isSent && !stored ? { source: REQUEST, site: keyOf(iid) } : undefined);
    return mark(value, source ?? (stored ? stored.shadow : (taintOf(base) ?? unexplained(iid, value))));
  },
  result({ iid, callee, base, args }, value, returned) {
    if (policy.SANITIZERS.has(callee.value) || policy.namedSanitizer(iid, true)) {
      strings.delete(/** @type {string} */ (value));
      return undefined;
    }
    const source = named(iid, true);
    if (source || returned) return mark(value, source ?? returned?.shadow);
    if (policy.CARRIERS.has(callee.value)) return mark(value, anyTaint(iid, [base, ...args]));
    // What other opaque code gives is tainted only if it shows the text. A lookup by a tainted key is not.
    const shown = args.find((arg) => arg.shadow && typeof value === 'string' && value.includes(arg.value));
    return mark(value, taintOf(base) ?? shown?.shadow ?? unexplained(iid, value));
  },
  beforeCall({ iid, callee, base, args }) {
    const name = policy.namedSink(iid, true);
    if (name !== undefined) report(iid, anyTaint(iid, args), `\`${name}\``);
    const [sink, first] = [policy.SINKS.get(callee.value), taintOf(args[0])];
    if (sink) report(iid, first, sink);
    if (first?.source === REQUEST && policy.FILE_SINKS.has(callee.value)) report(iid, first, 'the path of a file');
    if (args[0]?.value === 'data' && isObject(args[1]?.value) && policy.isRequest(base?.value)) {
      listeners.set(args[1].value, { source: REQUEST, site: keyOf(iid) });
    }
  },
  beforeEvaluation(iid, code, operands) {
    report(iid, operands.findLast(({ value, shadow }) => shadow && code.includes(value))?.shadow, 'code');
  },
};

const { callbacks, itemsOf, forgetFields } = follow(rules);

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  ...callbacks,
  functionEnter(iid, f, receiver, args) {
    mark(args[0], listeners.get(f));
    // A handler may take the request apart in its parameters or by destructuring.
    const sent = policy.isRequest(args[0]) ? dataOf(args[0], [...policy.REQUEST_FIELDS]) : [];
    for (const part of sent) mark(part, { source: REQUEST, site: keyOf(iid) });
    callbacks.functionEnter?.(iid, f, receiver, args);
  },
  endExecution: () => deliverFindings('taint', [...findings.values()]),
};
