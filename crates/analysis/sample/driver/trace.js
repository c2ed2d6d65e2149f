'use strict';
// Calls a function with objects that can be told apart, to see which of them reach a callback: src/library.rs has the form.

/** It has parts, so that a function which goes deeper gives itself away. */
const item = () => ({ part: { part: 1 }, parts: [{}] });

/** @param {Function} callee @param {any} receiver @param {('array' | 'object' | 'function')[]} operands */
function trace(callee, receiver, operands) {
  /** @type {Map<any, object>} */
  const origins = new Map();
  /** @type {Map<string, object>[]} */
  const parameters = [];
  const callback = (/** @type {any[]} */ ...passed) => {
    passed.forEach((value, position) => {
      const origin = origins.get(value);
      parameters[position] ??= new Map();
      if (origin) parameters[position].set(JSON.stringify(origin), origin);
    });
  };
  const inputs = operands.map((operand, position) => {
    if (operand === 'function') return callback;
    const [first, second] = [item(), item()];
    const input = operand === 'array' ? [first, second] : { first, second };
    origins.set(input, { operand: position }).set(first, { item: position }).set(second, { item: position });
    return input;
  });
  try {
    Reflect.apply(callee, receiver, inputs);
  } catch {
    return null;
  }
  return parameters.length > 0 ? { parameters: parameters.map((seen) => [...seen.values()]) } : null;
}

module.exports = { trace };
