'use strict';
// What instrumented code makes gets its shadow here, with the contents that both sides know.

const { assign, bareArray, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = require('../primordials.js');
const { isRecording, mirror, settle } = require('./head.js');
const heap = require('./heap.js');

const { DIRECT, KIND, QUICK, birth, find, shadowOf } = heap;
const [objectPrototype, functionPrototype] = [Object.prototype, Function.prototype];
const { setPrototypeOf } = Reflect;

/** The functions of a literal, a class or a module. They cannot name themselves, so they name their holder. */
const MEMBERS = Symbol('members');
/** What a class extends. */
const PARENT = Symbol('parent');

/** @typedef {{ all: Function[], bySite: Record<number, Function> }} Members */

/** @param {ArrayLike<unknown>} items */
function array(items) {
  const shadow = birth(items, heap.arrays);
  shadow.length = items.length;
  for (let index = 0; index < items.length; index++) shadow[index] = items[index];
  return items;
}

/** @param {any} made @param {boolean} [isCoroutine] */
function closure(made, isCoroutine) {
  // A declaration that a later one hides, or an export that another module has read first.
  if (typeof made !== 'function' || find(made)) heap.number(made);
  else birth(made, heap.functions)[KIND] = isCoroutine ? QUICK : DIRECT;
  return made;
}

/** @param {Members} members @param {Function} made @param {boolean} [isCoroutine] */
function join(members, made, isCoroutine = getPrototypeOf(made) !== functionPrototype) {
  members.all[members.all.length] = closure(made, isCoroutine);
}

/** @param {import('./heap.js').Shadow} shadow @returns {Members} */
const openMembers = (shadow) => (shadow[MEMBERS] = { all: bareArray(), bySite: {} });

/** Takes in the members of an object without running an accessor. @param {object} object @param {Members} members */
function takeIn(object, members) {
  const shadow = shadowOf(object);
  const keys = ownKeys(object);
  for (let index = 0; index < keys.length; index++) {
    const own = /** @type {PropertyDescriptor} */ (getOwnPropertyDescriptor(object, keys[index]));
    setPrototypeOf(own, null);
    if (own.get) join(members, own.get);
    if (own.set) join(members, own.set);
    if (typeof own.value === 'function' && !find(own.value)) join(members, own.value);
    // A class's own `name` can differ between the two sides.
    if (own.enumerable || heap.isObject(own.value)) shadow[keys[index]] = own.value;
  }
}

/** The top-level functions of a module, or the one that `Function` has made. @param {Function[]} functions */
function hoisted(functions) {
  const holder = {};
  const members = openMembers(birth(holder, heap.root));
  for (let index = 0; index < functions.length; index++) join(members, functions[index]);
  return holder;
}

module.exports = {
  MEMBERS, PARENT, array, closure, hoisted,
  /** @param {object} made It has no methods. */
  object: (made) => (assign(birth(made, heap.objects), made), made),
  /** @param {object} made */
  holder: (made) => (takeIn(made, openMembers(birth(made, heap.objects))), made),
  /** @param {RegExp} made */
  regExp: (made) => (birth(made, heap.regExps), made),
  /**
   * This runs before the static fields of the class.
   * @param {number} at @param {Function} made @param {boolean} isDerived
   */
  class(at, made, isDerived) {
    const { prototype } = made;
    const parent = isDerived ? settle(at, undefined, getPrototypeOf(made)) : functionPrototype;
    const above = isDerived ? settle(at, shadowOf(parent).prototype, getPrototypeOf(prototype)) : objectPrototype;
    if (mirror && !isRecording) setPrototypeOf(prototype, above);
    birth(prototype, above === null ? heap.root : shadowOf(above));
    const shadow = birth(made, shadowOf(parent));
    shadow[KIND] = DIRECT;
    shadow[PARENT] = parent;
    const members = openMembers(shadow);
    takeIn(prototype, members);
    takeIn(made, members);
    return made;
  },
  /**
   * No key leads to a private method, so it is born when it is first read.
   * @param {Function} holder
   * @param {Function} method
   */
  privately(holder, method) {
    if (!find(method)) join(shadowOf(holder)[MEMBERS], method);
    return method;
  },
};
