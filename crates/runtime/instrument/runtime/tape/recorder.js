'use strict';
// The head that writes a trace while the program really runs.

const { is } = require('../primordials.js');
const clock = require('./clock.js');
const { CALL, CHECK, MARK, RESULT, RESUME, SCRIPT, UNWIND } = require('./format.js');
const head = require('./head.js');

head.born = () => {};
const { begin, commit, drain, isEmpty, isFull, know, value } = require('./encoder.js');

const { imul } = Math;
/** A divergence is found within this many operations. */
const LONGEST_GAP = 4096;
const FLUSH_MILLISECONDS = 20;
/** How many calls in that time send what has come before them at once. */
const EAGER_FLUSHES = 64;

/**
 * @typedef {object} Host
 * @property {(piece: Uint8Array) => void} send
 * @property {() => number} now In milliseconds.
 * @property {[string, object][]} intrinsics
 * @property {unknown[]} fatal Functions that may end the process with no event.
 */

/** @type {Host} */
let host;
/** A hash of the calls since the last entry. */
const since = { hash: 0 };
const flushes = { left: EAGER_FLUSHES, renewed: 0 };

/** @param {number} hash @param {number} at */
const mix = (hash, at) => imul(hash ^ at, 0x9e3779b1) >> 1;

const foreseenCount = () => LONGEST_GAP - (clock.left > 0 ? clock.left : 0);

function end() {
  commit();
  clock.left = LONGEST_GAP;
  since.hash = 0;
}

function flush() {
  if (foreseenCount() === 0 && isEmpty()) return;
  // The replay of a trace that ends here stops at this mark.
  begin(MARK, foreseenCount(), since.hash);
  end();
  drain(host.send);
}

function isFlushDue() {
  const now = host.now();
  if (now - flushes.renewed < FLUSH_MILLISECONDS) return false;
  flushes.renewed = now;
  flushes.left = EAGER_FLUSHES;
  return true;
}

/** @param {number} kind @param {number} [at] That of the operation which the entry ends. */
function start(kind, at) {
  if (isFull()) flush();
  begin(kind, foreseenCount(), at === undefined ? since.hash : mix(since.hash, at));
}

/** @type {typeof head.agreed} */
function agreed(at, actual) {
  if (clock.left-- <= 0) checkpoint(at);
  return actual;
}

/** @param {number} at */
function checkpoint(at) {
  if (isFlushDue()) flush();
  start(CHECK, at);
  end();
}

/** @type {typeof head} */
const recorder = {
  ...head,
  isRecording: true,
  agreed,
  settle(at, foreseen, actual, digest = 0) {
    if (is(foreseen, actual)) {
      if (clock.left-- > 0) since.hash = mix(since.hash, at ^ digest);
      else checkpoint(at ^ digest);
      return actual;
    }
    start(RESULT, at ^ digest);
    value(actual);
    end();
    return actual;
  },
  catchUp() {},
  begin() {},
  enter(at, how, self, receiver, args) {
    start(CALL);
    value(at);
    value(how);
    value(self);
    value(receiver);
    value(args.length);
    for (let index = 0; index < args.length; index++) value(args[index]);
    end();
    return agreed(at, true);
  },
  unwind(_at, thrown) {
    start(UNWIND);
    value(thrown);
    end();
    return thrown;
  },
  resume(activation, how, given) {
    start(RESUME);
    value(activation);
    value(how);
    value(given);
    end();
  },
  script(sid, isStrict) {
    start(SCRIPT);
    value(sid);
    value(isStrict);
    end();
  },
  leave(callee) {
    let isFatal = false;
    for (let index = 0; index < host.fatal.length; index++) isFatal ||= callee === host.fatal[index];
    if (isFatal || --flushes.left >= 0 || isFlushDue()) flush();
  },
};

/** The host calls `flush` at the end, and at the given interval. @param {Host} given */
function record(given) {
  host = given;
  clock.left = LONGEST_GAP;
  know(host.intrinsics);
  Object.assign(head, recorder);
  require('./install.js').installTape();
  const { noteUnwinding } = require('./calls.js');
  return { flush, interval: FLUSH_MILLISECONDS, uncaught: (/** @type {unknown} */ thrown) => void noteUnwinding(0, thrown) };
}

module.exports = { record };
