'use strict';
// The entries of a trace, as docs/internals/trace-format.md describes them. Stored traces depend on every number here.

module.exports = {
  /** The kinds of entries. */
  MARK: 0,
  RESULT: 1,
  CALL: 2,
  RESUME: 3,
  UNWIND: 4,
  SCRIPT: 5,
  CHECK: 6,

  /** How a CALL starts its function. */
  PLAIN: 0,
  CONSTRUCT: 1,
  COROUTINE: 2,
  /** A generator whose parameters run at the call, and whose body waits. */
  PARKED: 3,

  /** How a RESUME wakes its coroutine. */
  NEXT: 0,
  THROW: 1,
  RETURN: 2,

  /** The tags of values. */
  UNDEFINED: 0,
  NULL: 1,
  FALSE: 2,
  TRUE: 3,
  INTEGER: 4,
  FLOAT: 5,
  BIGINT: 6,
  UTF8: 7,
  UTF16: 8,
  REPEATED: 9,
  FORGET: 10,
  REFERENCE: 11,
  OBJECT: 12,
  ARRAY: 13,
  FUNCTION: 14,
  SYMBOL: 15,
  REGISTERED_SYMBOL: 16,
  WELL_KNOWN_SYMBOL: 17,

  /** Strings up to this length are numbered, so that they can be repeated. */
  LONGEST_REPEATED: 256,
  /** The own properties that come with an object from outside, so that analyses can tell what it is. */
  LABELS: ['name', 'message', 'method'],
};
