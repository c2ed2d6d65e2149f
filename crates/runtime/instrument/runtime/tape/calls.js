'use strict';
// Calls, the entries of functions, exceptions and coroutines.
//
// A *direct* call goes from instrumented code to an instrumented function, and a replay simply makes it. Every other
// call is an operation, and each instrumented function that runs during it is an entry of the trace.

const { rethrow } = require('../errors.js');
const { charCodeAt, construct, create, endsWith, getPrototypeOf, hasOwn, slice, startsWith } = require('../primordials.js');
const { MEMBERS, PARENT, hoisted } = require('./births.js');
const format = require('./format.js');
const head = require('./head.js');
const heap = require('./heap.js');
const { item, length } = require('./loads.js');

const { agreed, catchUp, isRecording, mirror, settle } = head;
const { DIRECT, FOREIGN, KIND, birth, isObject, shadowOf, shadowOfFunction } = heap;
const { imul } = Math;
const { setPrototypeOf } = Reflect;
const { push, pop } = Array.prototype;
const { call, apply } = Function.prototype;
/** @type {typeof Symbol.iterator} */
const ITERATOR = Symbol.iterator;

/** @typedef {import('./head.js').Activation} Activation */

/** Marks an instance whose fields ran before the trace could learn the constructor's arguments. */
const LATE = Symbol('late');
const NEVER = {};
/** From this length on, a string that is cut from its receiver is recorded as a range. */
const LONG = 64;

const now = {
  /** The next function to start has been called directly. */
  isExpected: false,
  /** @type {unknown} */
  target: undefined,
  /** @type {unknown} */
  instance: undefined,
  /** What `super(...)` calls directly in a replay. @type {{ at: number, parent: any }} */
  forwarded: { at: 0, parent: undefined },
};

/** @param {unknown} callee */
function isDirect(callee) {
  const kind = typeof callee === 'function' ? shadowOfFunction(callee)[KIND] : FOREIGN;
  if (kind === FOREIGN) head.leave(callee);
  return (now.isExpected = kind === DIRECT);
}

/** @param {number} at */
function direct(at) {
  if (!now.isExpected) return false;
  now.isExpected = false;
  agreed(at, undefined);
  return true;
}

/**
 * A digest of the primitives among the arguments. By this, a replay notices that it passes something else.
 * @param {unknown[]} args
 */
function digestOf(args) {
  let digest = 0;
  for (let index = 0; index < args.length; index++) {
    const given = args[index];
    if (typeof given === 'number') digest = imul(digest, 31) ^ (given * 64);
    else if (typeof given === 'boolean') digest = imul(digest, 31) ^ (given ? 2 : 1);
    else if (typeof given === 'string') {
      digest = imul(digest, 31) ^ given.length;
      for (let at = 0; at < given.length && given.length < LONG; at++) digest = imul(digest, 31) ^ charCodeAt(given, at);
    }
  }
  return digest >> 1;
}

/**
 * A lexer that cuts token after token off its input would otherwise fill the trace with copies.
 * @param {number} at
 * @param {string} whole
 * @param {unknown} actual
 */
function partOf(at, whole, actual) {
  const isLong = typeof actual === 'string' && actual.length >= LONG;
  const cut = settle(at, undefined, !isLong ? undefined : endsWith(whole, actual) ? -actual.length : startsWith(whole, actual) ? actual.length : undefined);
  return cut === undefined ? undefined : cut < 0 ? slice(whole, cut) : slice(whole, 0, cut);
}

/**
 * The commonest ways in which a built-in changes what the code goes on to read.
 * @param {number} at
 * @param {unknown} callee
 * @param {unknown} list
 * @param {unknown[]} args
 * @param {unknown} actual
 */
function stackResult(at, callee, list, args, actual) {
  catchUp(at);
  const shadow = shadowOf(list);
  const size = typeof shadow.length === 'number' ? shadow.length : 0;
  const result = settle(at, callee === push ? size + args.length : shadow[size - 1], actual);
  if (callee === pop) {
    if (size > 0) shadow[size - 1] = undefined;
    shadow.length = size > 0 ? size - 1 : 0;
    mirror?.(list, 'length', shadow.length);
    return result;
  }
  shadow.length = result;
  for (let index = 0; index < args.length; index++) {
    shadow[result - args.length + index] = args[index];
    mirror?.(list, result - args.length + index, args[index]);
  }
  return result;
}

/** @param {number} at @param {object} made @param {any} [target] */
function instance(at, made, target) {
  const foreseen = shadowOf(target ?? now.target).prototype;
  const prototype = settle(at, foreseen, isRecording ? getPrototypeOf(made) : undefined);
  if (target && prototype !== foreseen) {
    shadowOf(target).prototype = prototype;
    mirror?.(prototype, 'constructor', target);
    mirror?.(target, 'prototype', prototype);
  }
  if (mirror && getPrototypeOf(made) !== prototype) setPrototypeOf(made, prototype);
  now.instance = made;
  return birth(made, shadowOf(prototype));
}

/** @param {number} at @param {unknown} [made] */
const derived = (at, made) => (catchUp(at), (now.instance = settle(at, now.instance, made)));

const NOTHING = { __proto__: null, [ITERATOR]: () => NOTHING, next: () => NOTHING, done: true };

/** @param {Activation} activation @param {number} how @param {unknown} [value] */
function wake(activation, how, value) {
  if (activation.isSuspended) head.resume(activation, how, value);
  activation.isSuspended = false;
  return value;
}

/** @param {number} at @param {unknown} thrown */
function noteUnwinding(at, thrown) {
  now.isExpected = false;
  return head.unwind(at, thrown);
}

/** The holders of what `Function` has made, by sid. @type {Record<number, object>} */
const made = create(null);

module.exports = {
  direct, derived, instance, noteUnwinding,
  expect: () => void (now.isExpected = true),
  /** @param {object} holder @returns {import('./births.js').Members | undefined} */
  membersOf: (holder) => (hasOwn(shadowOf(holder), MEMBERS) ? shadowOf(holder)[MEMBERS] : undefined),

  /**
   * A primitive receiver would be boxed into an object that has no shadow.
   * @param {unknown} callee
   * @param {unknown} receiver
   */
  calls: (callee, receiver) => (receiver === undefined || isObject(receiver)) && isDirect(callee),
  /**
   * Whether `call` or `apply` comes down to a direct call.
   * @param {unknown} callee
   * @param {unknown} target
   * @param {unknown[]} args
   */
  relays: (callee, target, args) =>
    (callee === call || (callee === apply && typeof shadowOf(args[1]).length === 'number')) &&
    (args[0] === undefined || args[0] === null || isObject(args[0])) &&
    typeof target === 'function' && shadowOf(target)[KIND] === DIRECT,
  /** The arguments of that call. @param {number} at @param {unknown} callee @param {any[]} args */
  relayed(at, callee, args) {
    const given = args[1];
    const list = [];
    if (callee === call) for (let index = 1; index < args.length; index++) list[index - 1] = args[index];
    const size = callee === call ? 0 : length(at, given, isRecording ? given.length : 0);
    for (let index = 0; index < size; index++) list[index] = item(at, given, index, isRecording ? given[index] : 0);
    now.isExpected = true;
    return list;
  },
  /** @param {unknown} callee */
  constructs: (callee) => isDirect((now.target = callee)),
  /**
   * @param {number} at
   * @param {unknown} callee
   * @param {unknown} receiver
   * @param {unknown[]} args
   * @param {unknown} [actual]
   */
  result(at, callee, receiver, args, actual) {
    if (callee === push || callee === pop) return stackResult(at, callee, receiver, args, actual);
    const part = typeof receiver === 'string' && receiver.length > LONG ? partOf(at, receiver, actual) : undefined;
    return part ?? settle(at, undefined, actual, digestOf(args));
  },
  /**
   * @param {number} at
   * @param {number} how
   * @param {unknown} self
   * @param {unknown} receiver
   * @param {ArrayLike<unknown>} args
   * @param {unknown} [target]
   */
  enter: (at, how, self, receiver, args, target) => head.enter(at, target ? format.CONSTRUCT : how, self, target ?? receiver, args),
  /** @param {unknown[]} first @param {unknown[]} rest */
  joined(first, rest) {
    for (let index = 0; index < rest.length; index++) first[first.length] = rest[index];
    return first;
  },

  /**
   * The first field of a base class, which runs before its constructor does.
   * @param {number} at
   * @param {Function} self
   * @param {object} object
   */
  fields(at, self, object) {
    const isLate = !direct(at) && head.enter(at, format.CONSTRUCT, self, self, []);
    const shadow = instance(at, object);
    if (isLate) shadow[LATE] = true;
  },
  /** An argument of such a constructor. @param {number} at @param {object} object @param {unknown} given */
  argument: (at, object, given) => settle(at, hasOwn(shadowOf(object), LATE) ? NEVER : given, given),
  /** @param {number} at @param {object} object @param {unknown[]} given */
  arguments(at, object, given) {
    const size = module.exports.argument(at, object, given.length);
    for (let index = 0; index < size; index++) given[index] = module.exports.argument(at, object, given[index]);
    return given;
  },
  /**
   * Stands last among the arguments of `super(...)`, and adds none.
   * @param {number} at
   * @param {Function} self
   * @param {unknown} target
   */
  forward(at, self, target) {
    const parent = settle(at, shadowOf(self)[PARENT], isRecording ? getPrototypeOf(self) : undefined);
    now.target = target;
    now.forwarded = { at, parent: isDirect(parent) ? parent : undefined };
    return NOTHING;
  },
  /** What each derived class extends in a replay. */
  Super: function () {
    const { at, parent } = now.forwarded;
    if (parent) construct(parent, arguments, new.target);
    return derived(at);
  },

  /** @param {number} sid @param {boolean} isStrict */
  script: (sid, isStrict) => head.script(sid, isStrict),
  /** @param {number} sid @param {Function} [replayed] */
  made: (sid, replayed) => (made[sid] ??= (head.script(sid, false), hoisted(replayed ? [replayed] : [function () {}]))),

  /** @param {number} at @param {unknown} thrown @param {Activation} [activation] */
  unwind(at, thrown, activation) {
    if (activation) wake(activation, format.THROW, thrown);
    rethrow(noteUnwinding(at, thrown));
  },
  /** @param {boolean} [isSuspended] */
  begin(isSuspended = false) {
    /** @type {Activation} */
    const activation = { isSuspended, generator: undefined };
    birth(activation, heap.root);
    head.begin(activation);
    return activation;
  },
  /** @param {Activation} activation @param {unknown} value */
  suspend: (activation, value) => ((activation.isSuspended = true), value),
  /** @param {Activation} activation @param {unknown} value */
  resume: (activation, value) => wake(activation, format.NEXT, value),
  /**
   * This runs in a `finally`, where a coroutine that is still suspended has been told to return.
   * @param {Activation} activation
   */
  woken: (activation) => wake(activation, format.RETURN),
  /** What wakes a coroutine whose `for await` is over. */
  END: Symbol.for('pellucid.end'),
  /** `this`, unless `super()` has yet to run. @param {() => unknown} read */
  lexical(read) {
    try {
      return read();
    } catch {
      return undefined;
    }
  },
};
