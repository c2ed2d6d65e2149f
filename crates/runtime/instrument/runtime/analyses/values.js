'use strict';
// The types that each property read and each call has given, for `audit`.

const { deliver, keyOf, placeOf, typeOf } = require('./support.js');

/** @type {Map<number, Set<string>>} */
const seen = new Map();

/** @param {number} iid @param {unknown} value */
function note(iid, value) {
  let types = seen.get(keyOf(iid));
  if (!types) seen.set(keyOf(iid), (types = new Set()));
  types.add(typeOf(value));
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  getField: (iid, _base, _offset, value) => note(iid, value),
  invokeFun: (iid, _f, _base, _args, result) => note(iid, result),
  endExecution() {
    const values = [...seen].map(([key, types]) => ({ place: placeOf(key), types: [...types] }));
    deliver('values', values.filter(({ place }) => place));
  },
};
