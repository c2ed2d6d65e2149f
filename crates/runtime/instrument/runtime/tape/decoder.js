'use strict';
// Reads entries, and keeps each object for just as long as the trace will mention it.

const format = require('./format.js');
const head = require('./head.js');

const { FLOAT, INTEGER, LABELS, LONGEST_REPEATED, REFERENCE } = format;

/**
 * @typedef {object} Supply
 * @property {() => Buffer} chunk Laid out as the encoder's pieces. The last mention of an id is negative. Empty at the end.
 * @property {() => Float64Array} mentioned The next ids that are ever mentioned, in order. Empty at the end.
 * @property {[string, object][]} intrinsics
 */

/** @type {Supply} */
let supply;
/** @type {typeof import('./heap.js')} */
let heap;
/** @type {Map<string, object>} */
let intrinsics;
/** @type {WeakSet<object>} */
let builtIns;

const input = { bytes: /** @type {Buffer} */ (Buffer.alloc(0)), at: 0, end: 0, reference: 0 };
const wanted = { ids: /** @type {Float64Array} */ (new Float64Array(0)), index: 0, next: 0 };
/** @type {Map<number, unknown>} */
const kept = new Map();
/** @type {string[]} */
const strings = [];

function wantNext() {
  if (wanted.index === wanted.ids.length) [wanted.ids, wanted.index] = [supply.mentioned(), 0];
  wanted.next = wanted.ids[wanted.index++] ?? 0;
}

/** @type {typeof head.born} */
function born(id, object) {
  if (id !== wanted.next) return;
  kept.set(id, object);
  wantNext();
}

/** Whether the trace has more entries. */
function hasMore() {
  if (input.at < input.end) return true;
  const bytes = supply.chunk();
  if (bytes.length === 0) return false;
  const at = 8 * (3 + bytes.readDoubleLE(8));
  Object.assign(input, { bytes, at, end: at + bytes.readDoubleLE(0), reference: 24 });
  return true;
}

const byte = () => input.bytes[input.at++];

function count() {
  let total = 0;
  for (let shift = 0, digit = 128; digit > 127; shift += 7) total |= ((digit = byte()) & 127) << shift;
  return total;
}

/** @param {string} text */
function remembered(text) {
  if (text.length <= LONGEST_REPEATED) strings.push(text);
  return text;
}

function reference() {
  const id = input.bytes.readDoubleLE(input.reference);
  input.reference += 8;
  const object = kept.get(Math.abs(id));
  if (id < 0) kept.delete(-id);
  if (object === undefined) throw new Mismatch('the trace mentions an object that the replay has not made');
  return object;
}

class Mismatch extends Error {}

/** @param {number} tag @param {object | null} prototype */
function standIn(tag, prototype) {
  if (tag === format.OBJECT) return Object.create(prototype);
  const made = tag === format.ARRAY ? [] : function () {};
  return prototype === Object.getPrototypeOf(made) ? made : Object.setPrototypeOf(made, prototype);
}

/** The built-in of that name, or else an empty object of the same kind. @param {number} tag */
function arrival(tag) {
  const [prototype, name] = [value(), value()];
  const builtIn = name === undefined ? undefined : intrinsics.get(name);
  const isUsable = builtIn && !heap.find(builtIn) && (typeof builtIn === 'function') === (tag === format.FUNCTION);
  const object = isUsable ? builtIn : standIn(tag, prototype);
  for (const key of LABELS) {
    const text = value();
    if (text !== undefined && !isUsable) Object.defineProperty(object, key, { value: text, writable: true, configurable: true });
  }
  heap.arrival(object, prototype, tag === format.FUNCTION ? heap.FOREIGN : undefined);
  return object;
}

/** @returns {any} */
function value() {
  const tag = byte();
  switch (tag) {
    case INTEGER: {
      const folded = count();
      return (folded >>> 1) ^ -(folded & 1);
    }
    case REFERENCE:
      return reference();
    case FLOAT:
      return input.bytes.readDoubleLE((input.at += 8) - 8);
    case format.UNDEFINED:
      return undefined;
    case format.NULL:
      return null;
    case format.FALSE:
    case format.TRUE:
      return tag === format.TRUE;
    case format.REPEATED:
      return strings[count()];
    case format.UTF8: {
      const size = count();
      return remembered(input.bytes.toString('utf8', input.at, (input.at += size)));
    }
    case format.UTF16:
      return remembered(Array.from({ length: count() }, () => String.fromCharCode(count())).join(''));
    case format.FORGET:
      strings.length = 0;
      return value();
    case format.BIGINT:
      return BigInt(value());
    case format.OBJECT:
    case format.ARRAY:
    case format.FUNCTION:
      return arrival(tag);
    case format.SYMBOL: {
      const symbol = Symbol(value());
      heap.number(symbol);
      return symbol;
    }
    case format.REGISTERED_SYMBOL:
      return Symbol.for(value());
    case format.WELL_KNOWN_SYMBOL: {
      const name = value();
      return Reflect.get(Symbol, name) ?? Symbol.for(`Symbol.${name}`);
    }
    default:
      throw new Mismatch(`the trace has a value of the unknown kind ${tag}`);
  }
}

/** @param {Supply} given */
function open(given) {
  supply = given;
  intrinsics = new Map(given.intrinsics);
  builtIns = new WeakSet([globalThis, ...intrinsics.values()]);
  wantNext();
  // The heap numbers its first objects as it loads.
  head.born = born;
  heap = require('./heap.js');
}

module.exports = { Mismatch, byte, count, hasMore, open, value, isBuiltIn: (/** @type {object} */ object) => builtIns.has(object) };
