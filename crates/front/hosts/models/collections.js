'use strict';
// Maps, sets, weak references and iterators. A collection keeps one set of keys and one of values.

/** @this {any} @param {Iterable<any> | undefined} pairs */
function initializeMap(pairs) {
  if (pairs) for (const pair of pairs) [this.$keys, this.$values] = pair;
}

/** @this {any} @param {Iterable<any> | undefined} items */
function initializeSet(items) {
  if (items) for (const item of items) this.$keys = this.$values = item;
}

/** @this {any} */
function get() {
  return $maybe ? this.$values : undefined;
}

/** @this {any} @param {any} key @param {any} value */
function set(key, value) {
  this.$keys = key;
  this.$values = value;
  return this;
}

/** @this {any} @param {any} item */
function add(item) {
  this.$keys = this.$values = item;
  return this;
}

/** @this {any} @param {Function} callback @param {any} thisArg */
function forEach(callback, thisArg) {
  callback.call(thisArg, this.$values, this.$keys, this);
}

/** @this {any} */
function* keys() {
  yield this.$keys;
}

/** @this {any} */
function* values() {
  yield this.$values;
}

/** @this {any} */
function* entries() {
  yield [this.$keys, this.$values];
}

/** @this {any} @param {Iterable<any>} other */
function combine(other) {
  return new Set([...this, ...other]);
}

/** @this {any} */
function self() {
  return this;
}

/** @this {any} */
function* passOn() {
  yield* this;
}

/** @type {Models} */
module.exports = {
  Map: initializeMap,
  'Map.groupBy': (items, callback) => new Map([...items].map((item) => [callback(item, 0), [...items, item]])),
  'Map.prototype.get': get,
  'Map.prototype.set': set,
  'Map.prototype.forEach': forEach,
  'Map.prototype.keys': keys,
  'Map.prototype.values': values,
  'Map.prototype.entries': entries,
  'Map.prototype.@@iterator': entries,
  WeakMap: initializeMap,
  'WeakMap.prototype.get': get,
  'WeakMap.prototype.set': set,

  Set: initializeSet,
  'Set.prototype.add': add,
  'Set.prototype.forEach': forEach,
  'Set.prototype.keys': keys,
  'Set.prototype.values': values,
  'Set.prototype.entries': entries,
  'Set.prototype.@@iterator': values,
  'Set.prototype.union': combine,
  'Set.prototype.intersection': combine,
  'Set.prototype.difference': combine,
  'Set.prototype.symmetricDifference': combine,
  WeakRef(target) {
    this.$values = target;
  },
  'WeakRef.prototype.deref': get,

  'Generator.prototype.next'(sent) {
    this.$sent = sent;
    return { value: $maybe ? this.$items : this.$result, done: $maybe };
  },
  async 'AsyncGenerator.prototype.next'(sent) {
    this.$sent = sent;
    return { value: await ($maybe ? this.$items : this.$result), done: $maybe };
  },
  'Generator.prototype.@@iterator': self,
  'AsyncGenerator.prototype.@@asyncIterator': self,
  *'Iterator.prototype.map'(callback) {
    for (const item of this) yield callback(item, 0);
  },
  *'Iterator.prototype.filter'(callback) {
    for (const item of this) if (callback(item, 0)) yield item;
  },
  'Iterator.prototype.forEach'(callback) {
    for (const item of this) callback(item, 0);
  },
  'Iterator.prototype.take': passOn,
  'Iterator.prototype.drop': passOn,
  'Iterator.prototype.toArray'() {
    return [...this];
  },
};
