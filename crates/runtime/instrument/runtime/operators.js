'use strict';
// The operators, for when an analysis has changed one or its operands.
/* oxlint-disable eqeqeq */

/** @type {Record<string, (left: any, right: any) => unknown>} */
const binary = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a == b,
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  instanceof: (a, b) => a instanceof b,
  in: (a, b) => a in b,
  delete: (a, b) => Reflect.deleteProperty(Object(a), b),
};

/** @type {Record<string, (operand: any) => unknown>} */
const unary = {
  '+': (a) => +a,
  '-': (a) => -a,
  '~': (a) => ~a,
  '!': (a) => !a,
  typeof: (a) => typeof a,
  void: () => undefined,
};

module.exports = { binary, unary };
