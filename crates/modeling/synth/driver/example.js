'use strict';
// From the text of an example to an input.
const vm = require('node:vm');
const { Encoder, Unsupported, isObject } = require('./wire');

/** @param {string} text @returns {{ this?: unknown, args: unknown[] }} */
function evaluate(text) {
  let example;
  try {
    example = vm.runInThisContext(`(${text}\n)`);
  } catch (error) {
    throw new Error(`it cannot be evaluated: ${error}`, { cause: error });
  }
  const isFine = isObject(example) && !Array.isArray(example) && typeof example === 'object' && Object.keys(example).every((key) => key === 'this' || key === 'args');
  if (!isFine || !Array.isArray(Reflect.get(example, 'args') ?? [])) throw new Error('it must be an object with `this` and an array `args`, as in {this: [1, 2], args: [x => x > 1]}');
  return { args: [], ...example };
}

/**
 * Replaces each function within `holder`.
 * @param {any} holder
 * @param {(original: Function) => Function} replace
 * @param {Set<object>} seen
 */
function replaceFunctions(holder, replace, seen = new Set()) {
  if (!isObject(holder) || seen.has(holder)) return;
  seen.add(holder);
  for (const [key, value] of Object.entries(holder)) {
    if (typeof value === 'function') Reflect.set(holder, key, replace(value));
    else replaceFunctions(value, replace, seen);
  }
}

/**
 * Runs the example once, to learn what its functions return.
 * @param {{ callee: Function, holder: unknown }} subject
 * @param {string} text
 */
function describeExample({ callee, holder }, text) {
  /** @type {unknown[][]} */
  const lists = [];
  const live = evaluate(text);
  replaceFunctions(live, (original) => {
    const list = lists[lists.push([]) - 1];
    return /** @this {unknown} @param {unknown[]} args */ function (...args) {
      const result = Reflect.apply(original, this, args);
      if (list.length < 20) list.push(result);
      return result;
    };
  });
  let thrown;
  try {
    Reflect.apply(callee, 'this' in live ? live.this : holder, live.args);
  } catch (error) {
    thrown = String(error).split('\n')[0];
  }

  const [example, results, encoder] = [evaluate(text), new Map(), new Encoder([])];
  replaceFunctions(example, (original) => (results.set(original, lists[results.size] ?? []), original));
  try {
    const self = 'this' in example ? encoder.value(example.this) : undefined;
    return [{ this: self, arguments: Array.from(example.args, (it) => encoder.value(it)), objects: encoder.rest(results) }, thrown ?? null];
  } catch (error) {
    throw error instanceof Unsupported ? new Error(`it holds ${error.message}; only primitives, arrays, plain objects and functions can be traced`) : error;
  }
}

module.exports = { describeExample };
