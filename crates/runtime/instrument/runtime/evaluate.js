'use strict';
// Instruments the text that a program gives to `eval` and `Function`.

const { indexOf, lastIndexOf, nativeEval, nativeFunction, slice } = require('./primordials.js');
const state = require('./state.js');

/**
 * Gives `text` itself if it cannot be instrumented.
 * @param {number} sid
 * @param {number} iid
 * @param {string} text
 * @param {boolean} isDirect
 * @param {'evaluated' | 'function'} form
 */
function instrument(sid, iid, text, isDirect, form) {
  state.sid = sid;
  const before = state.callbacks.instrumentCodePre?.(iid, text, isDirect);
  const original = before ? before.code : text;
  const made = before?.skip || typeof original !== 'string' ? undefined : state.instrument?.(original, form, [sid, iid]);
  if (!made) return original;
  state.tables[made.sid] = { ...made.table, evaluatedAt: [sid, iid] };
  const after = state.callbacks.instrumentCode?.(iid, made.code, undefined, isDirect);
  return after ? after.result : made.code;
}

/** @param {boolean} isDirect @returns {(sid: number, iid: number, callee: unknown, text: unknown) => unknown} */
const evalText = (isDirect) => (sid, iid, callee, text) =>
  callee === nativeEval && typeof text === 'string' ? instrument(sid, iid, text, isDirect, 'evaluated') : text;

const HEAD = '(function anonymous(';
const NECK = '\n) {\n';

/**
 * The arguments for `Function`.
 * @param {number} sid
 * @param {number} iid
 * @param {unknown} callee
 * @param {unknown[]} parts
 */
function functionText(sid, iid, callee, parts) {
  let parameters = '';
  for (let index = 0; index < parts.length; index++) {
    if (typeof parts[index] !== 'string') return parts;
    if (index < parts.length - 1) parameters += (index ? ',' : '') + parts[index];
  }
  if (callee !== nativeFunction || !isWellFormed(parameters, /** @type {string} */ (parts[parts.length - 1]))) return parts;
  const code = instrument(sid, iid, `${HEAD}${parameters}${NECK}${parts[parts.length - 1]}\n})`, false, 'function');
  const head = indexOf(code, HEAD);
  const neck = indexOf(code, '\n) {', head);
  const end = lastIndexOf(code, '*/}');
  return head < 0 || neck < 0 || end < 0 ? parts : [slice(code, head + HEAD.length, neck), slice(code, neck + 4, end + 2)];
}

/** Put together, two broken halves could pass for a function. @param {string} parameters @param {string} body */
function isWellFormed(parameters, body) {
  try {
    return Boolean(nativeFunction(parameters, body));
  } catch {
    return false;
  }
}

/**
 * A program that evaluates in a loop mostly evaluates the same text.
 * @param {import('./state.js').Instrumenter} instrumentText
 */
function instrumentEvaluatedBy(instrumentText) {
  /** @type {Record<string, ReturnType<import('./state.js').Instrumenter>>} */
  const known = Object.create(null);
  state.instrument = (text, form, at) => (known[`${form} ${text}`] ??= instrumentText(text, form, at));
}

module.exports = { instrumentEvaluatedBy, directEval: evalText(true), indirectEval: evalText(false), functionText };
