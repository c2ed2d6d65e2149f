'use strict';
// Arrays. A model says where values go and what gets called, and its result covers the real one.
// The engines take a `length` for any index, and one call of a callback for any number of them.

/** @this {any} */
function pick() {
  return $maybe ? this[this.length >>> 0] : undefined;
}

/** @this {any} */
function copy() {
  const index = this.length >>> 0;
  const array = [];
  array[index] = this[index];
  return array;
}

/** Leaves each element at any position. @this {any} */
function shuffle() {
  const index = this.length >>> 0;
  const item = this[index];
  this[index] = item;
  return this;
}

/** @this {any} @param {Function} callback @param {any} thisArg */
function find(callback, thisArg) {
  const index = this.length >>> 0;
  const item = this[index];
  return callback.call(thisArg, item, index, this) ? item : undefined;
}

/** @this {any} @param {Function} callback @param {any} thisArg */
function findIndex(callback, thisArg) {
  const index = this.length >>> 0;
  callback.call(thisArg, this[index], index, this);
  return $maybe ? index : -1;
}

/** @this {any} @param {Function} callback @param {any} thisArg */
function test(callback, thisArg) {
  const index = this.length >>> 0;
  callback.call(thisArg, this[index], index, this);
  return $maybe;
}

/** @this {any} @param {Function} callback @param {any} initial */
function reduce(callback, initial) {
  let sum = initial ?? this[0];
  for (let index = 0; index < this.length; index++) sum = callback(sum, this[index], index, this);
  return sum;
}

/** @this {any} */
function* values() {
  yield this[this.length >>> 0];
}

/** @type {Models} */
module.exports = {
  Array(...items) {
    const array = Array.isArray(this) ? this : [];
    if (items.length > 1) array[items.length] = items[items.length];
    return array;
  },
  'Array.of': (...items) => items,
  'Array.from'(source, callback, thisArg) {
    const item = ($maybe ? [...source] : source)[source.length >>> 0];
    const array = [];
    array[array.length] = callback ? callback.call(thisArg, item, 0) : item;
    return array;
  },
  async 'Array.fromAsync'(source, callback, thisArg) {
    const array = [];
    for await (const item of source) array[array.length] = callback ? await callback.call(thisArg, item, 0) : item;
    return array;
  },

  'Array.prototype.push'(...items) {
    const length = this.length >>> 0;
    this[length] = items[length];
    return length;
  },
  'Array.prototype.unshift'(...items) {
    const length = this.length >>> 0;
    this[length] = $maybe ? items[length] : this[length];
    return length;
  },
  'Array.prototype.pop': pick,
  'Array.prototype.at': pick,
  'Array.prototype.shift'() {
    const length = this.length >>> 0;
    const item = this[length];
    this[length] = item;
    return $maybe ? item : undefined;
  },
  'Array.prototype.splice'(_start, _count, ...items) {
    const length = this.length >>> 0;
    const removed = [];
    removed[length] = this[length] = $maybe ? items[length] : this[length];
    return removed;
  },
  'Array.prototype.toSpliced'(_start, _count, ...items) {
    const index = this.length >>> 0;
    const array = [];
    array[index] = $maybe ? items[index] : this[index];
    return array;
  },
  'Array.prototype.with'(_index, item) {
    const index = this.length >>> 0;
    const array = [];
    array[index] = $maybe ? item : this[index];
    return array;
  },
  'Array.prototype.fill'(item) {
    this[this.length >>> 0] = item;
    return this;
  },
  'Array.prototype.slice': copy,
  'Array.prototype.toReversed': copy,
  'Array.prototype.reverse': shuffle,
  'Array.prototype.copyWithin': shuffle,
  'Array.prototype.sort'(compare) {
    const item = this[this.length >>> 0];
    this[this.length >>> 0] = item;
    if (compare) compare(item, item);
    return this;
  },
  'Array.prototype.toSorted'(compare) {
    const item = this[this.length >>> 0];
    if (compare) compare(item, item);
    const array = [];
    array[this.length >>> 0] = item;
    return array;
  },
  'Array.prototype.concat'(...parts) {
    const index = this.length >>> 0;
    const part = parts[index];
    const array = [];
    array[index] = $maybe ? this[index] : Array.isArray(part) ? part[index] : part;
    return array;
  },
  'Array.prototype.flat'() {
    const array = [];
    let item = this[this.length >>> 0];
    while (Array.isArray(item)) item = item[array.length];
    array[array.length] = item;
    return array;
  },
  'Array.prototype.join'() {
    return `${$string}${this[this.length >>> 0]}`;
  },

  'Array.prototype.forEach'(callback, thisArg) {
    const index = this.length >>> 0;
    callback.call(thisArg, this[index], index, this);
  },
  'Array.prototype.map'(callback, thisArg) {
    const index = this.length >>> 0;
    const array = [];
    array[index] = callback.call(thisArg, this[index], index, this);
    return array;
  },
  'Array.prototype.flatMap'(callback, thisArg) {
    const index = this.length >>> 0;
    const part = callback.call(thisArg, this[index], index, this);
    const array = [];
    array[index] = Array.isArray(part) ? part[index] : part;
    return array;
  },
  'Array.prototype.filter'(callback, thisArg) {
    const index = this.length >>> 0;
    const item = this[index];
    const array = [];
    // Dropping what is missing is the commonest use of a filter.
    if (callback.call(thisArg, item, index, this) && item !== undefined && item !== null) {
      // Items move up. With the same key, this would be a copy of each position to itself.
      array[index >>> 1] = item;
    }
    return array;
  },
  'Array.prototype.find': find,
  'Array.prototype.findLast': find,
  'Array.prototype.findIndex': findIndex,
  'Array.prototype.findLastIndex': findIndex,
  'Array.prototype.some': test,
  'Array.prototype.every': test,
  'Array.prototype.reduce': reduce,
  'Array.prototype.reduceRight': reduce,

  'Array.prototype.@@iterator': values,
  'Array.prototype.values': values,
  *'Array.prototype.entries'() {
    yield [this.length >>> 0, this[this.length >>> 0]];
  },
};
