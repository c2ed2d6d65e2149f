'use strict';
// Objects, functions, symbols and reflection.

/** @param {any} object @param {PropertyKey} key @param {any} descriptor */
function defineProperty(object, key, descriptor) {
  object[key] = descriptor.value;
  $defineGetter(object, key, descriptor.get);
  $defineSetter(object, key, descriptor.set);
  return object;
}

/** @param {any} object @param {any} descriptors */
function defineProperties(object, descriptors) {
  for (const key in descriptors) defineProperty(object, key, descriptors[key]);
  return object;
}

/** An accessor's value is what its getter gives. @param {any} object @param {PropertyKey} key */
function describe(object, key) {
  return {
    value: $valueOf(object, key),
    get: $maybe ? $getterOf(object, key) : $untracked(),
    set: $maybe ? $setterOf(object, key) : $untracked(),
    writable: $maybe,
    enumerable: $maybe,
    configurable: $maybe,
  };
}

/** @param {any} object @param {PropertyKey} key */
const describeIfThere = (object, key) => ($maybe ? describe(object, key) : undefined);

/** @param {any} object */
function keys(object) {
  const array = [];
  array[array.length] = $anyKey(object);
  return array;
}

/** @param {any} object */
const same = (object) => object;

/** @param {any} object */
const getPrototypeOf = (object) => object.__proto__;

/** @param {any} object @param {any} prototype */
function setPrototypeOf(object, prototype) {
  object.__proto__ = prototype;
  return object;
}

/** @this {any} @param {any} _pattern @param {any} replacement */
function replace(_pattern, replacement) {
  if (typeof replacement === 'function') replacement($string, $string, $untracked(), $untracked(), $untracked(), $untracked());
  return $string;
}

/** @type {Models} */
module.exports = {
  Object(value) {
    return typeof value === 'function' || (typeof value === 'object' && value) ? value : {};
  },
  'Object.create'(prototype, descriptors) {
    return defineProperties({ __proto__: prototype }, descriptors);
  },
  'Object.assign'(target, ...sources) {
    $assign(target, sources[sources.length]);
    return typeof target === 'function' || typeof target === 'object' ? target : $untracked();
  },
  'Object.defineProperty': defineProperty,
  'Object.defineProperties': defineProperties,
  'Object.getOwnPropertyDescriptor': describeIfThere,
  'Object.getOwnPropertyDescriptors'(object) {
    /** @type {any} */
    const descriptors = {};
    for (const key in object) descriptors[key] = describe(object, key);
    return descriptors;
  },
  'Object.getPrototypeOf': getPrototypeOf,
  'Object.setPrototypeOf': setPrototypeOf,
  'Object.keys': keys,
  'Object.getOwnPropertyNames': keys,
  'Object.values'(object) {
    const array = [];
    array[array.length] = object[$string];
    return array;
  },
  'Object.entries'(object) {
    const array = [];
    array[array.length] = [$anyKey(object), object[$string]];
    return array;
  },
  'Object.fromEntries'(entries) {
    /** @type {any} */
    const object = {};
    for (const [, value] of entries) object[$string] = value;
    return object;
  },
  'Object.groupBy'(items, callback) {
    /** @type {any} */
    const groups = {};
    for (const item of items) groups[callback(item, 0)] = [...items, item];
    return groups;
  },
  'Object.freeze': same,
  'Object.seal': same,
  'Object.preventExtensions': same,
  'Object.prototype.valueOf'() {
    return this;
  },
  'Object.prototype.__defineGetter__'(key, getter) {
    $defineGetter(this, key, getter);
  },
  'Object.prototype.__defineSetter__'(key, setter) {
    $defineSetter(this, key, setter);
  },

  // Code made at run time is often a factory of wrappers. An unknown value would forget what the program stores on one.
  Function: () =>
    /** @this {any} */
    function (/** @type {any[]} */ ...args) {
      const result = $unknown().call(this, ...args);
      return $maybe ? result : () => $unknown();
    },
  'Function.prototype.call': $call,
  'Function.prototype.apply': $apply,
  'Function.prototype.bind': $bind,
  Symbol: () => $symbol(),
  'Symbol.for': (key) => $symbol(key),

  'Reflect.apply': (target, thisArg, args) => $apply.call(target, thisArg, args),
  'Reflect.construct'(Target, args, newTarget) {
    const object = new Target(...args);
    if (newTarget) object.__proto__ = newTarget.prototype;
    return object;
  },
  'Reflect.get': (object, key) => ($maybe ? object[key] : undefined),
  'Reflect.set'(object, key, value) {
    object[key] = value;
    return $maybe;
  },
  'Reflect.defineProperty': (object, key, descriptor) => !defineProperty(object, key, descriptor),
  'Reflect.getOwnPropertyDescriptor': describeIfThere,
  'Reflect.getPrototypeOf': getPrototypeOf,
  'Reflect.setPrototypeOf': (object, prototype) => !setPrototypeOf(object, prototype),
  'Reflect.ownKeys': keys,
  Proxy(target, traps) {
    $escape(target);
    traps[$string](target, $unknown(), $unknown(), $unknown());
    $escape(traps);
    return $maybe ? target : $untracked();
  },

  String: (value) => `${value}`,
  Number: (value) => +value,
  'String.prototype.replace': replace,
  'String.prototype.replaceAll': replace,
  'JSON.parse'(_text, reviver) {
    $handOver(reviver);
    return $unknown();
  },
  'JSON.stringify'(value, replacer) {
    if (typeof replacer === 'function') replacer($string, $maybe ? value : $untracked());
    if (typeof value.toJSON === 'function') value.toJSON($string);
    return $string;
  },
  'Error.captureStackTrace'(error) {
    // `Error.prepareStackTrace` may make it anything.
    error.stack = $maybe ? $string : $untracked();
  },
  structuredClone: (value) => ($maybe ? value : $untracked()),
};
