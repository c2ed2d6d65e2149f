'use strict';
// Sites that make many objects, and literals that are built again and again with the same contents.

const { getOwnPropertyDescriptor, is, ownKeys } = require('../primordials.js');
const state = require('../state.js');
const { deliverFindings, keyOf } = require('./support.js');

const REPEATS = 1000;
const MANY = 100_000;
/** Methods of arrays that change nothing. Any other code that we do not see may write. */
const READERS = new Set(
  'at concat every filter find findIndex forEach includes indexOf join lastIndexOf map reduce slice some'
    .split(' ')
    .map((name) => Reflect.get(Array.prototype, name)),
);

/**
 * `contents` are those of all its objects so far, for as long as they are alike and unchanged.
 * @typedef {{ count: number, contents?: unknown[] }} Site
 */

/** @type {Map<number, Site>} */
const sites = new Map();
/** @type {WeakMap<object, Site>} */
const makers = new WeakMap();

/** @param {object} object */
const contentsOf = (object) => ownKeys(object).flatMap((key) => [key, getOwnPropertyDescriptor(object, key)?.value]);

/** @param {number} iid @param {object} object @param {boolean} mayBeConstant */
function made(iid, object, mayBeConstant) {
  let site = sites.get(keyOf(iid));
  if (!site) sites.set(keyOf(iid), (site = { count: 0, contents: mayBeConstant ? contentsOf(object) : undefined }));
  site.count++;
  const first = site.contents;
  if (!first) return;
  const contents = contentsOf(object);
  if (contents.length === first.length && contents.every((part, index) => is(part, first[index]))) makers.set(object, site);
  else site.contents = undefined;
}

/** @param {any} object */
function changed(object) {
  const site = makers.get(object);
  if (site) site.contents = undefined;
}

/** @param {number} at @param {Site} site @returns {import('./support.js').Finding[]} */
function judge(at, { count, contents }) {
  const times = count.toLocaleString('en');
  if (contents && count >= REPEATS) {
    return [{ isWarning: true, at, message: `this constant is built ${times} times and never changed; it could be built once`, related: [] }];
  }
  return count >= MANY ? [{ isWarning: false, at, message: `${times} objects are made here`, related: [] }] : [];
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  literal(iid, value, hasAccessors) {
    if (typeof value !== 'object' || value === null) return;
    // An empty literal is a fresh container or a unique token. An array always has `length`.
    const hasContents = ownKeys(value).length > (Array.isArray(value) || value instanceof RegExp ? 1 : 0);
    made(iid, value, hasContents && !hasAccessors);
  },
  invokeFun(iid, f, base, args, result, isConstructor, _isMethod, functionIid) {
    if (isConstructor && !state.isProxy(result)) made(iid, result, false);
    if (functionIid !== undefined || READERS.has(f)) return;
    changed(base);
    args.forEach(changed);
  },
  putField: (_iid, base) => changed(base),
  binary: (_iid, op, left) => void (op === 'delete' && changed(left)),
  endExecution: () => deliverFindings('allocations', [...sites].flatMap(([at, site]) => judge(at, site))),
};
