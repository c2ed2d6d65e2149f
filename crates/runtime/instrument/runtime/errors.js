'use strict';
// Throws errors as if the program had thrown them.

const primordials = require('./primordials.js');

/** @param {string} message @param {Function} thrower Left out of the stack trace. @returns {never} */
function fail(message, thrower) {
  const error = new primordials.EngineTypeError(message);
  primordials.captureStackTrace?.(error, thrower);
  return rethrow(error);
}

/**
 * Above an uncaught error, Node shows the line that threw it last, unless it has this comment.
 * @param {unknown} error
 * @returns {never}
 */
function rethrow(error) {
  throw error; // node-do-not-add-exception-line
}

module.exports = { fail, rethrow };
