'use strict';
// Writes entries into a buffer, and gives the buffer away in pieces.

const primordials = require('../primordials.js');
const state = require('../state.js');
const format = require('./format.js');
const heap = require('./heap.js');
const { isOfLanguage } = require('./intrinsics.js');

const { bareArray, charCodeAt, getOwnPropertyDescriptor, getPrototypeOf, is, isArray, mapClear, mapGet, mapSet, uncurry, weakGet, weakSet } = primordials;
const { FLOAT, INTEGER, LABELS, LONGEST_REPEATED, REFERENCE } = format;
const { ID, find } = heap;
const [Bytes, Numbers, View] = [Uint8Array, Float64Array, DataView];
const { floor } = Math;
const { keyFor } = Symbol;
const copyInto = uncurry(Bytes.prototype.set);
const setFloat64 = uncurry(View.prototype.setFloat64);
const isWellFormed = uncurry(String.prototype.isWellFormed);
const encodeInto = TextEncoder.prototype.encodeInto.bind(new TextEncoder());
const descriptionOf = uncurry(/** @type {() => string | undefined} */ (getOwnPropertyDescriptor(Symbol.prototype, 'description')?.get));

const PIECE = 64 * 1024;
const MOST_STRINGS = 4096;
/** This is more than any tag, number or short string takes. */
const MARGIN = 128;

/** @type {Map<unknown, string>} */
const wellKnown = new Map();
for (const name of Object.getOwnPropertyNames(Symbol)) wellKnown.set(Reflect.get(Symbol, name), name);
/** @type {Map<unknown, string>} */
const names = new Map();
/** @type {WeakMap<symbol, number>} */
const symbols = new WeakMap();
/** @type {Map<string, number>} */
const strings = new Map();
const plainPrototypes = [Object.prototype, Array.prototype];

const out = {
  bytes: new Bytes(2 * PIECE),
  view: new View(new ArrayBuffer(0)),
  size: 0,
  /**
   * The ids that the entries mention, in order. They travel apart, so that a reader can plan without decoding.
   * @type {number[]}
   */
  references: bareArray(),
  strings: 0,
};
out.view = new View(out.bytes.buffer);

/** The state after the last whole entry. The stack can overflow in the middle of one. */
const whole = { isBroken: false, size: 0, references: 0, lastId: 0, arrivals: bareArray() };

/** @param {number} size */
function reserve(size) {
  if (out.size + size <= out.bytes.length) return;
  const bytes = new Bytes(2 * (out.size + size));
  copyInto(bytes, out.bytes);
  out.view = new View(bytes.buffer);
  out.bytes = bytes;
}

/** @param {number} bits */
function byte(bits) {
  out.bytes[out.size++] = bits;
}

/** Seven bits a byte, lowest first. @param {number} bits 32 of them. */
function count(bits) {
  let rest = bits;
  for (; rest >>> 7 !== 0; rest >>>= 7) byte(rest | 128);
  byte(rest);
}

/** @param {string} text */
function characters(text) {
  const { length } = text;
  reserve(3 * length + MARGIN);
  const start = out.size;
  if (length < 32) {
    byte(format.UTF8);
    byte(length);
    for (let at = 0, unit; at < length && (unit = charCodeAt(text, at)) < 128; at++) byte(unit);
    if (out.size === start + 2 + length) return;
    out.size = start;
  }
  if (isWellFormed(text)) {
    // The size is known only afterwards, so it gets all five bytes.
    const { written } = encodeInto(text, new Bytes(out.bytes.buffer, start + 6));
    byte(format.UTF8);
    for (let digit = 0; digit < 5; digit++) byte(((written >>> (7 * digit)) & 127) | (digit < 4 ? 128 : 0));
    out.size += written;
    return;
  }
  byte(format.UTF16);
  count(length);
  for (let at = 0; at < length; at++) count(charCodeAt(text, at));
}

/** @param {string} text */
function string(text) {
  if (text.length > LONGEST_REPEATED) return characters(text);
  if (out.strings >= MOST_STRINGS) {
    byte(format.FORGET);
    mapClear(strings);
    out.strings = 0;
  }
  const known = mapGet(strings, text);
  if (known !== undefined) return byte(format.REPEATED), count(known);
  mapSet(strings, text, out.strings++);
  return characters(text);
}

/** @param {number} id */
function reference(id) {
  byte(REFERENCE);
  out.references[out.references.length] = id;
}

/** @param {symbol} given */
function symbol(given) {
  const key = keyFor(given);
  const name = mapGet(wellKnown, given);
  if (key !== undefined) return byte(format.REGISTERED_SYMBOL), value(key);
  if (name !== undefined) return byte(format.WELL_KNOWN_SYMBOL), value(name);
  const id = weakGet(symbols, given);
  if (id) return reference(id);
  byte(format.SYMBOL);
  value(descriptionOf(given));
  whole.arrivals[whole.arrivals.length] = given;
  return weakSet(symbols, given, heap.number(given));
}

/** @param {object} object @param {string} key */
function label(object, key) {
  try {
    const own = getOwnPropertyDescriptor(object, key);
    const text = own && getOwnPropertyDescriptor(own, 'value')?.value;
    return typeof text === 'string' ? text : undefined;
  } catch {
    // A frame of another origin, or an export that is not yet initialized.
    return undefined;
  }
}

/** One that the trace has not mentioned, and that instrumented code has not made. @param {object} object */
function arrival(object) {
  const isProxy = state.isProxy(object);
  const prototype = isProxy ? null : getPrototypeOf(object);
  const name = mapGet(names, object);
  const isFunction = typeof object === 'function';
  const kind = name !== undefined && isOfLanguage(name) ? heap.QUICK : heap.FOREIGN;
  byte(isFunction ? format.FUNCTION : !isProxy && isArray(object) ? format.ARRAY : format.OBJECT);
  value(prototype);
  value(name);
  const isPlain = isProxy || prototype === plainPrototypes[0] || prototype === plainPrototypes[1];
  for (let index = 0; index < LABELS.length; index++) value(isPlain ? undefined : label(object, LABELS[index]));
  whole.arrivals[whole.arrivals.length] = object;
  heap.arrival(object, prototype, isFunction ? kind : undefined);
}

/** @param {any} given @returns {unknown} */
function value(given) {
  reserve(MARGIN);
  if (typeof given === 'number') {
    if (is(given | 0, given)) return byte(INTEGER), count((given << 1) ^ (given >> 31));
    byte(FLOAT);
    setFloat64(out.view, out.size, given, true);
    return (out.size += 8);
  }
  if (typeof given === 'string') return string(given);
  if (typeof given === 'boolean') return byte(given ? format.TRUE : format.FALSE);
  if (typeof given === 'undefined') return byte(format.UNDEFINED);
  if (given === null) return byte(format.NULL);
  if (typeof given === 'symbol') return symbol(given);
  if (typeof given === 'bigint') return byte(format.BIGINT), value(`${given}`);
  const shadow = find(given);
  return shadow ? reference(shadow[ID]) : arrival(given);
}

function dropBrokenEntry() {
  for (let index = 0; index < whole.arrivals.length; index++) {
    const arrived = whole.arrivals[index];
    if (typeof arrived === 'symbol') weakSet(symbols, arrived, 0);
    else heap.forget(/** @type {object} */ (arrived));
  }
  out.size = whole.size;
  out.references.length = whole.references;
  out.strings = MOST_STRINGS;
  heap.counter.lastId = whole.lastId;
}

/** @param {number} kind @param {number} foreseen The operations since the last entry. @param {number} hash Of those. */
function begin(kind, foreseen, hash) {
  if (whole.isBroken) dropBrokenEntry();
  if (whole.arrivals.length > 0) whole.arrivals.length = 0;
  whole.lastId = heap.counter.lastId;
  whole.isBroken = true;
  reserve(MARGIN);
  byte(kind);
  count(foreseen);
  byte(hash >> 16);
  byte(hash >> 24);
}

function commit() {
  whole.size = out.size;
  whole.references = out.references.length;
  whole.isBroken = false;
}

/**
 * Gives `send` the whole entries: two sizes, the last id, the references and the bytes.
 * @param {(piece: Uint8Array) => void} send
 */
function drain(send) {
  const { size, references } = whole;
  const start = 8 * (3 + references);
  const piece = new Bytes(8 * floor((start + size + 7) / 8));
  const numbers = new Numbers(piece.buffer);
  numbers[0] = size;
  numbers[1] = references;
  numbers[2] = heap.counter.lastId;
  for (let index = 0; index < references; index++) numbers[3 + index] = out.references[index];
  copyInto(piece, new Bytes(out.bytes.buffer, 0, size), start);
  send(piece);
  out.size = out.references.length = whole.size = whole.references = 0;
}

/** @param {[string, object][]} intrinsics */
function know(intrinsics) {
  for (const [name, object] of intrinsics) if (!names.has(object)) names.set(object, name);
}

module.exports = { begin, commit, drain, know, value, isEmpty: () => whole.size === 0, isFull: () => whole.size >= PIECE };
