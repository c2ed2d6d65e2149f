'use strict';
// Where the `null` or `undefined` came from that has made the program throw.

const { textOf } = require('../scripts.js');
const state = require('../state.js');
const { follow } = require('../shadows.js');
const { deliverFindings, keyOf } = require('./support.js');

/** @typedef {[site: number, message: string]} Origin */

/** @type {Record<string, string>} */
const WAYS = {
  literal: 'is written here',
  variable: 'is what this variable starts with',
  argument: 'stands for this argument, which the call leaves out',
  end: 'comes from this function, which ends without a result',
  field: 'is read here, from a property that the instrumented code has not set to it',
  call: 'is the result of this call',
  other: 'is first seen here',
};

/** @param {number} iid @param {unknown} value @param {string} how @returns {Origin | undefined} */
const arise = (iid, value, how) => (value === null || value === undefined ? [keyOf(iid), `the ${value} ${WAYS[how]}`] : undefined);

/** The first failure of each site. @type {Map<number, import('./support.js').Finding>} */
const findings = new Map();

/** @param {number} iid @param {import('../shadows.js').Cell<Origin>} cell @param {string} action */
function check(iid, { value, shadow }, action) {
  if ((value !== null && value !== undefined) || findings.has(keyOf(iid))) return;
  // Some libraries write `null.x` to get hold of an error.
  if (/^null\b/.test(textOf(state.sid, iid) ?? '')) return;
  const related = shadow && shadow[0] !== keyOf(iid) ? [shadow] : [];
  findings.set(keyOf(iid), { isWarning: true, at: keyOf(iid), message: `${value} ${action}`, related });
}

const { callbacks } = follow({
  arise,
  unexplained: (iid, value) => arise(iid, value, 'other'),
  derive: (iid, _operands, result) => arise(iid, result, 'literal'),
  load: (iid, _base, _key, value, stored) => (stored ? stored.shadow : arise(iid, value, 'field')),
  result: (call, value, returned) => returned?.shadow ?? arise(call.iid, value, 'call'),
  beforeCall: (call) => check(call.iid, call.callee, 'is called'),
  beforeAccess: (iid, base, key) => check(iid, base, typeof key === 'string' ? `has no property \`${key}\`` : 'has no properties'),
});

/** @type {import('../analysis.js').Analysis} */
module.exports = { ...callbacks, endExecution: () => deliverFindings('null-origin', [...findings.values()]) };
