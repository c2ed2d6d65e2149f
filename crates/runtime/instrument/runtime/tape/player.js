'use strict';
// The head that reads a trace. It stands in for all that is outside the instrumented code.

const { apply, construct, functionText, uncurry } = require('../primordials.js');
const clock = require('./clock.js');
const decoder = require('./decoder.js');
const format = require('./format.js');
const head = require('./head.js');

const { CALL, CHECK, MARK, RESULT, RESUME, SCRIPT, UNWIND } = format;
const { byte, count, value } = decoder;
const END = -1;

const generators = Object.getPrototypeOf(function* () {}).prototype;
/** The methods that resume a coroutine, by how it is woken. */
const WAKE = [generators.next, generators.throw, generators.return].map(uncurry);

/**
 * @typedef {object} Host
 * @property {(sid: number, isStrict: boolean) => () => any} compile A module's function gives a generator.
 * @property {(uncaught: { thrown: unknown } | undefined) => never} finish
 * @property {(cause: string, at: number | undefined, agreedAt: number | undefined, thrown?: { thrown: unknown }) => never} diverge
 * @property {boolean} areObjectsSeen Whether the real objects have to hold what their shadows do, for an analysis to look at.
 */

/** @type {Host} */
let host;
/** @type {typeof import('./calls.js')} */
let calls;

/** The entry whose kind has been read. `check` is part of the hash of the calls before it. */
const next = { kind: END, check: 0, hash: 0 };
/** The last operation that an entry has confirmed. @type {number | undefined} */
let agreedAt;
/** The last exception that came from the trace. @type {unknown} */
let lastThrown;
/** An exception that the trace does not explain. @type {{ thrown: unknown } | undefined} */
let stray;
/** @type {{ thrown: unknown } | undefined} */
let uncaught;
/** An UNWIND that has been read, but has not yet met its handler. */
let isUnwinding = false;
/** The generator that is about to begin, or the activation that has just begun without one. @type {any} */
let starting;

/** @param {number} hash @param {number} at */
const mix = (hash, at) => Math.imul(hash ^ at, 0x9e3779b1) >> 1;

function advance() {
  next.kind = decoder.hasMore() ? byte() : END;
  clock.left = next.hash = 0;
  if (next.kind === END) return;
  clock.left = count();
  next.check = byte() | (byte() << 8);
}

/** @param {number | undefined} at @param {number} hash */
function confirm(at, hash) {
  if (((hash >> 16) & 0xffff) !== next.check) host.diverge('the program has taken another way, or passes other values', at, agreedAt, stray);
  agreedAt = at ?? agreedAt;
}

/** @param {number | undefined} at */
function read(at) {
  try {
    return value();
  } catch (error) {
    return host.diverge(error instanceof decoder.Mismatch ? error.message : `the trace cannot be decoded (${error})`, at, agreedAt);
  }
}

/** The function at `site`: `self`, or one of its members. @param {any} self @param {number} site @returns {Function} */
function functionAt(self, site) {
  const members = calls.membersOf(self);
  if (!members) return self;
  const entry = `.direct(${site})`;
  return (members.bySite[site] ??= Array.from(members.all).find((member) => functionText(member).includes(entry)) ?? self);
}

/** @param {Generator} generator */
function begin(generator) {
  starting = generator;
  WAKE[format.NEXT](generator);
}

/**
 * Reads an entry by which the outside runs instrumented code, and gives what does so.
 * @param {number | undefined} at
 * @returns {() => void}
 */
function readTask(at) {
  if (next.kind === RESUME) {
    const [activation, how, given] = [read(at), read(at), read(at)];
    return () => WAKE[how](activation.generator, given);
  }
  if (next.kind === SCRIPT) {
    const run = host.compile(read(at), read(at));
    return () => (Object.getPrototypeOf(run).prototype === generators ? begin(run()) : run());
  }
  const [site, how, self, receiver] = [read(at), read(at), read(at), read(at)];
  /** @type {unknown[]} */
  const args = [];
  for (let left = read(at); left > 0; left--) args.push(read(at));
  return () => {
    const callee = functionAt(self, site);
    calls.expect();
    const result = how === format.CONSTRUCT ? construct(callee, args, receiver) : apply(callee, receiver, args);
    if (how === format.COROUTINE) begin(result);
    if (how === format.PARKED) starting.generator = result;
  };
}

/** Takes the entries that are due and end no operation, up to an UNWIND. @param {number | undefined} at */
function serve(at) {
  while (clock.left <= 0 && next.kind !== RESULT && next.kind !== CHECK && !isUnwinding) {
    if (next.kind === END) host.finish(uncaught);
    confirm(at, next.hash);
    if (next.kind === MARK) {
      advance();
    } else if (next.kind === UNWIND) {
      lastThrown = read(at);
      isUnwinding = true;
    } else if (next.kind === CALL || next.kind === RESUME || next.kind === SCRIPT) {
      const task = readTask(at);
      advance();
      try {
        task();
      } catch (thrown) {
        // The outside has got it. What it did about that comes next.
        if (!Object.is(thrown, lastThrown)) stray = { thrown };
      }
    } else {
      host.diverge(`the trace has an entry of the unknown kind ${next.kind}`, at, agreedAt);
    }
  }
}

function takeUnwind() {
  isUnwinding = false;
  stray = undefined;
  advance();
  return lastThrown;
}

/** @param {number} at */
function catchUp(at) {
  if (clock.left > 0) return;
  serve(at);
  if (isUnwinding) throw lastThrown;
}

/** Ends an operation for which an entry is due. @param {number} at @param {unknown} foreseen @param {number} digest */
function takeOutcome(at, foreseen, digest) {
  confirm(at, mix(next.hash, at ^ digest));
  const outcome = next.kind === CHECK ? foreseen : read(at);
  advance();
  return outcome;
}

const nothing = () => {};

/** @type {Omit<typeof head, 'born' | 'mirror' | 'mirrorDeletion'>} */
const player = {
  isRecording: false,
  catchUp,
  agreed: (at, foreseen) => (catchUp(at), clock.left-- > 0 ? foreseen : takeOutcome(at, foreseen, 0)),
  settle(at, foreseen, _actual, digest = 0) {
    catchUp(at);
    if (clock.left-- <= 0) return takeOutcome(at, foreseen, digest);
    next.hash = mix(next.hash, at ^ digest);
    return foreseen;
  },
  // Only an analysis can have called.
  enter: () => false,
  unwind(at, thrown) {
    serve(at);
    if (isUnwinding) return takeUnwind();
    // A handler that had no stack left has written nothing.
    if (Object.is(thrown, lastThrown)) return thrown;
    return host.diverge('an exception is thrown that the recorded run did not have', at, agreedAt, { thrown });
  },
  begin(activation) {
    activation.generator = starting;
    starting = activation;
  },
  resume: nothing,
  script: nothing,
  leave: nothing,
};

/** @type {Pick<typeof head, 'mirror' | 'mirrorDeletion'>} */
const mirrors = {
  mirror(object, key, given) {
    try {
      if (!decoder.isBuiltIn(object)) object[key] = given;
    } catch {
      // A primitive, or a property that cannot be written.
    }
  },
  mirrorDeletion: (object, key) => void (Object(object) === object && !decoder.isBuiltIn(object) && Reflect.deleteProperty(object, key)),
};

/** @param {Host} given @param {import('./decoder.js').Supply} supply @returns {never} */
function play(given, supply) {
  host = given;
  decoder.open(supply);
  Object.assign(head, player, host.areObjectsSeen && mirrors);
  require('./install.js').installTape();
  calls = require('./calls.js');
  advance();
  for (;;) {
    serve(undefined);
    if (!isUnwinding) host.diverge('the program has stopped where the recorded run went on', undefined, agreedAt, stray);
    uncaught = { thrown: takeUnwind() };
  }
}

module.exports = { play };
