// Writes a shape as one line. crates/front/hosts/src/parse.rs gives the grammar and reads it back.

/**
 * @import { Shape } from './shapes'
 * @import { Signature, Type } from './union'
 */

/**
 * @param {Type} type
 * @returns {string}
 */
function formatType({ atoms, array, promise, callback }) {
  const parts = [
    ...atoms,
    array && `[${formatType(array)}]`,
    promise && `p[${formatType(promise)}]`,
    callback && formatSignature(callback),
  ];
  return parts.filter(Boolean).join('|') || '!';
}

/** @param {Type[]} types */
const formatList = (types) => types.map(formatType).join(',');

/** @param {Signature} signature */
const formatSignature = ({ required, parameters, rest, returns }) =>
  `(${required};${formatList(parameters)};${rest ? formatType(rest) : ''};${formatType(returns)})`;

/**
 * @template T
 * @param {Map<string, T>} map
 */
const byName = (map) => [...map].toSorted(([a], [b]) => (a < b ? -1 : 1));

/** @param {Shape} shape */
function formatShape(shape) {
  /** @param {string} name @param {Type} type */
  const member = (name, type) => `.${name} ${formatType(type).replace(`{${shape.path}.${name}}`, '=')}`;
  return [
    shape.path,
    shape.isComplete && 'complete',
    shape.hasStringIndex && 'open',
    ...shape.parents.map((parent) => `parent ${parent}`),
    shape.call && `call ${formatSignature(shape.call)}`,
    shape.construct && `new ${formatSignature(shape.construct)}`,
    shape.index && `index ${formatType(shape.index)}`,
    shape.items && `items ${formatType(shape.items)}`,
    ...byName(shape.members).map(([name, type]) => member(name, type)),
    ...byName(shape.events).map(([name, types]) => `on ${name} (${formatList(types)})`),
  ].filter(Boolean).join('\t');
}

module.exports = { formatShape };
