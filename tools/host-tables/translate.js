// Turns the compiler's types into the table's much simpler ones.
const ts = require('typescript');
const { checker, isCallable, typeArguments } = require('./declarations');
const { declared, prototypeOf } = require('./identity');
const { ATOMS, UNKNOWN, atom, instanceOf, mergeSignatures, objectAt, union } = require('./union');

/**
 * @import { Catalog, Entry } from './catalog'
 * @import { Signature, Type } from './union'
 *
 * @typedef {object} Place Where a type stands.
 * @property {Catalog} catalog
 * @property {string} path Names the type if it is anonymous.
 * @property {boolean} [isInput] Whether the program provides the value, not the host.
 * @property {Entry} [owner] Set if the type is that of a member.
 * @property {ts.Type[]} [enclosing] The types being translated around this one.
 */

/** Generic types can expand without end. */
const MAX_DEPTH = 6;

/** @type {[ts.TypeFlags, string][]} */
const PRIMITIVES = [
  [ts.TypeFlags.VoidLike, ATOMS.undefined],
  [ts.TypeFlags.Null, ATOMS.null],
  [ts.TypeFlags.BooleanLike, ATOMS.boolean],
  [ts.TypeFlags.NumberLike, ATOMS.number],
  [ts.TypeFlags.BigIntLike, ATOMS.bigint],
  [ts.TypeFlags.StringLike, ATOMS.string],
  [ts.TypeFlags.ESSymbolLike, ATOMS.symbol],
];

/** @type {Type} */
const ANY_CALLBACK = { atoms: [], callback: { parameters: [], rest: UNKNOWN, required: 0, returns: UNKNOWN } };
const [anyFunction, anyObject, promise, symbolConstructor] =
  ['Function', 'Object', 'Promise', 'SymbolConstructor'].map(declared);

/**
 * @param {ts.Type} type
 * @param {Place} place
 * @returns {Type}
 */
function translate(type, place) {
  if (type.isUnion()) return union(type.types.map((part) => translate(part, place)));
  if (type.flags & ts.TypeFlags.Never) return union([]);
  if (type.flags & ts.TypeFlags.Void && place.isInput) return UNKNOWN;
  if (type.flags & ts.TypeFlags.UniqueESSymbol && symbolConstructor.getProperty(type.symbol.name) === type.symbol) {
    return atom(`@@${type.symbol.name}`);
  }
  const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
  if (primitive) return atom(primitive[1]);
  if (type.flags & ts.TypeFlags.Instantiable) return translateGeneric(type, place);
  if (type.isIntersection() && !place.catalog.find(type)) {
    // In `WriteStream & { fd: 1 }` and `string & {}`, the literal only refines the other part.
    const main = type.types.find((part) => !(part.flags & ts.TypeFlags.Object) || prototypeOf(part));
    if (main) return translate(main, place);
  }
  return type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) ? translateObject(type, place) : UNKNOWN;
}

/**
 * @param {ts.Type} type
 * @param {Place} place
 */
function translateGeneric(type, place) {
  if (checker.typeToString(type) === 'this') return atom(ATOMS.this);
  // A parameter with a bound and a default is rarely anything else. Without a default, it follows an argument.
  const parameter = type.aliasSymbol?.name === 'InstanceType' ? type.aliasTypeArguments?.[0] : type;
  const bound = parameter?.isTypeParameter() && parameter.getDefault() && checker.getBaseConstraintOfType(type);
  return bound && bound !== type ? translate(bound, place) : UNKNOWN;
}

/**
 * @param {ts.Type} type
 * @param {Place} place
 * @returns {Type}
 */
function translateObject(type, { catalog, path, isInput, owner, enclosing = [] }) {
  if (enclosing.includes(type) || enclosing.length + path.split('#').length > MAX_DEPTH) return UNKNOWN;
  const inside = { catalog, path, isInput, enclosing: [...enclosing, type] };
  const prototype = prototypeOf(type);
  // Tuples, and types mapped over them, are arrays too.
  if (checker.isArrayType(type) || (!prototype && type.getProperty('copyWithin'))) {
    return { atoms: [], array: translate(type.getNumberIndexType() ?? checker.getUnknownType(), inside) };
  }
  if (prototype === promise) return { atoms: [], promise: translate(typeArguments(type)[0], inside) };
  if (isInput && prototype === anyFunction) return ANY_CALLBACK;
  if (isInput && type.getCallSignatures().length > 0) {
    return { atoms: [], callback: translateSignatures(type.getCallSignatures(), inside) };
  }
  // `Object` and `{}` admit primitives too.
  if (prototype === anyObject || (!prototype && isEmpty(type))) return UNKNOWN;

  const entry = catalog.entryFor(type, path, owner?.isComplete && isCallable(type));
  const isMethod = owner && isCallable(type) && !prototype;
  const isNamedValue = entry.isValue && (owner?.isValue || isCallable(type));
  return isMethod || isNamedValue ? objectAt(entry.path) : instanceOf(entry.path);
}

/** @param {ts.Type} type */
const isEmpty = (type) =>
  !isCallable(type) && type.getProperties().length + checker.getIndexInfosOfType(type).length === 0;

/**
 * Merges overloads. `place.isInput` says that the program provides the function, and so the host its arguments.
 * @param {readonly ts.Signature[]} signatures
 * @param {Place} place
 */
function translateSignatures(signatures, place) {
  return mergeSignatures(signatures.map((signature) => {
    /** @type {Signature} */
    const result = {
      parameters: [],
      required: 0,
      returns: translate(signature.getReturnType(), { ...place, path: `${place.path}#result` }),
    };
    for (const [at, parameter] of signature.parameters.entries()) {
      const declaration = /** @type {ts.ParameterDeclaration | undefined} */ (parameter.valueDeclaration);
      const type = checker.getTypeOfSymbol(parameter);
      const translated = translate(type, { ...place, path: `${place.path}#${at}`, isInput: !place.isInput });
      if (declaration?.dotDotDotToken) {
        result.rest = translated.array ?? UNKNOWN;
      } else {
        result.parameters.push(translated);
        if (!declaration?.questionToken) result.required = at + 1;
      }
    }
    return result;
  }));
}

module.exports = { translate, translateSignatures };
