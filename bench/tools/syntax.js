// Parsing shared by the observer and the mutator.
const acorn = require('acorn');

/** @param {string} source */
function parse(source) {
  /** @type {acorn.Options} */
  const options = { ecmaVersion: 'latest', locations: true, allowHashBang: true };
  try {
    return acorn.parse(source, { ...options, allowReturnOutsideFunction: true });
  } catch {
    return acorn.parse(source, { ...options, sourceType: 'module' });
  }
}

/**
 * @param {acorn.Node} node
 * @returns {node is acorn.Function}
 */
const isFunction = (node) => /^(Arrow)?Function(Declaration|Expression)$/.test(node.type);

/** @param {acorn.Node} node */
const locationOf = (node) => /** @type {acorn.SourceLocation} */ (node.loc);

/** @type {(at: acorn.Position) => number[]} Line and column, both from 1. */
const position = ({ line, column }) => [line, column + 1];

module.exports = { isFunction, locationOf, parse, position };
