// Declarations often describe one run-time prototype under several names. This module says which are the same.
const { checker, interfaceOf, symbolNamed } = require('./declarations');

/** @import ts from 'typescript' */

/** @param {string} name */
const declared = (name) => /** @type {ts.InterfaceType} */ (checker.getDeclaredTypeOfSymbol(symbolNamed(name)));

const eventEmitter = declared('events:EventEmitter');

const SAME_AT_RUN_TIME = new Map([
  [declared('ReadonlyArray'), declared('Array')],
  [declared('ReadonlyMap'), declared('Map')],
  [declared('ReadonlySet'), declared('Set')],
  [declared('PromiseLike'), declared('Promise')],
  [declared('Iterator'), declared('IteratorObject')],
  [declared('NodeJS.EventEmitter'), eventEmitter],
  [declared('NodeJS.ReadableStream'), declared('stream:Readable')],
  [declared('NodeJS.WritableStream'), declared('stream:Writable')],
  [declared('NodeJS.ReadWriteStream'), declared('stream:Duplex')],
]);

/**
 * The one class or interface that stands for the prototype of a type's values.
 * @param {ts.Type} type
 * @returns {ts.InterfaceType | undefined}
 */
function prototypeOf(type) {
  const target = interfaceOf(type);
  if (!target) return undefined;
  const known = SAME_AT_RUN_TIME.get(target);
  if (known) return known;
  // `interface URL extends _URL {}` only publishes another declaration of `URL`.
  const [base] = checker.getBaseTypes(target);
  const { name, members } = target.symbol;
  if (base?.symbol?.name === name && !members?.size) return prototypeOf(base) ?? target;
  // The class behind the global `Iterator` exists only to make its constructor abstract.
  return name === 'Iterator' && target.isClass() ? declared('IteratorObject') : target;
}

/**
 * The base types that are links of the prototype chain. The members of any other base count as the type's own.
 * @param {ts.Type} type
 */
function inheritedTypes(type) {
  const target = interfaceOf(type);
  return (target ? checker.getBaseTypes(target) : []).filter((base) => (prototypeOf(base) ?? target) !== target);
}

/**
 * @param {ts.Type} type
 * @param {ts.Type | undefined} ancestor
 * @returns {boolean}
 */
const descendsFrom = (type, ancestor) =>
  inheritedTypes(type).flatMap((base) => prototypeOf(base) ?? [])
    .some((base) => base === ancestor || descendsFrom(base, ancestor));

/**
 * Whether a property is the very one that a base declares, not an override.
 * @param {ts.Symbol} property
 * @param {ts.Type[]} bases
 */
const comesFrom = ({ escapedName, declarations }, bases) =>
  bases.flatMap((base) => base.getProperties())
    .some((other) => other.escapedName === escapedName && other.declarations?.[0] === declarations?.[0]);

/**
 * What a constructor's `prototype` is.
 * @param {ts.Type} type
 */
function constructedPrototype(type) {
  const property = type.getProperty('prototype');
  const [signature] = type.getConstructSignatures();
  return (property && prototypeOf(checker.getTypeOfSymbol(property)))
    ?? (signature && prototypeOf(signature.getReturnType()));
}

module.exports = { comesFrom, constructedPrototype, declared, descendsFrom, eventEmitter, inheritedTypes, prototypeOf };
