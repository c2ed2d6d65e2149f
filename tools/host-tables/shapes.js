// Describes an entry of the catalog: its own members, its parents, and what calling, indexing and iterating it give.
const ts = require('typescript');
const { checker, interfaceOf, isCallable, typeArguments } = require('./declarations');
const { events } = require('./events');
const { comesFrom, declared, descendsFrom, eventEmitter, inheritedTypes, prototypeOf } = require('./identity');
const { translate, translateSignatures } = require('./translate');
const { ATOMS, UNKNOWN, atom, objectAt, optionalUnion, union } = require('./union');

/**
 * @import { Catalog, Entry } from './catalog'
 * @typedef {ReturnType<typeof describe>} Shape
 */

/**
 * The types whose members an entry inherits, nearest first.
 * @param {Catalog} catalog
 * @param {Entry} entry
 * @returns {ts.Type[]}
 */
function baseTypes(catalog, entry) {
  if (entry.prototype) {
    const [base] = baseTypes(catalog, entry.prototype);
    const maker = base && catalog.find(base)?.maker;
    return maker ? [maker.type] : [];
  }
  const bases = inheritedTypes(entry.type);
  // `Duplex` is declared to extend `Stream` as well as `Readable`, whose overrides must win.
  return bases.filter((base) => !bases.some((other) => descendsFrom(other, prototypeOf(base))));
}

/**
 * @param {Catalog} catalog
 * @param {Entry} entry
 */
function parents(catalog, entry) {
  const bases = baseTypes(catalog, entry);
  if (bases.length === 0 && entry.type !== declared('Object')) {
    bases.push(declared(isCallable(entry.type) ? 'Function' : 'Object'));
  }
  return [...new Set(bases.map((base) => catalog.entryFor(base, entry.path).path))];
}

/**
 * @param {Catalog} catalog
 * @param {Entry} entry
 */
function declaredMembers(catalog, entry) {
  const bases = entry.prototype ? baseTypes(catalog, entry) : inheritedTypes(entry.type);
  return catalog.properties(entry).filter(({ symbol }) => !comesFrom(symbol, bases)).map(({ name, symbol }) => {
    // Only the symbol as it was written still says `this` where its instantiations name a type.
    const written = interfaceOf(entry.type) === entry.type ? checker.getRootSymbols(symbol)[0] : symbol;
    const isOptional = Boolean(symbol.flags & ts.SymbolFlags.Optional);
    return { name, type: checker.getTypeOfSymbol(written), isOptional };
  });
}

/**
 * @param {Catalog} catalog
 * @param {Entry} entry
 * @param {ReturnType<typeof declaredMembers>} declarations
 */
function members(catalog, entry, declarations) {
  // Emitters declare `on` and its kin again only to name their events.
  const isEmitter = descendsFrom(entry.type, eventEmitter);
  const own = declarations.filter(({ name }) => !(isEmitter && eventEmitter.getProperty(name)));
  const result = new Map(own.map(({ name, type, isOptional }) => {
    const translated = translate(type, { catalog, path: entry.prefix + name, owner: entry });
    return [name, isOptional ? union([translated, atom(ATOMS.undefined)]) : translated];
  }));
  if (entry.prototype) result.set('prototype', objectAt(entry.prototype.path));
  if (entry.maker) result.set('constructor', objectAt(entry.maker.path));
  // ECMAScript's namespaces have this member, which the declaration of a namespace cannot express.
  if (entry.isComplete && entry.type.symbol.flags & ts.SymbolFlags.ValueModule) {
    result.set('@@toStringTag', atom(ATOMS.string));
  }
  return result;
}

/**
 * @param {Catalog} catalog
 * @param {Entry} entry
 */
function items(catalog, entry) {
  const iterators = catalog.properties(entry)
    .filter(({ name }) => name === '@@iterator' || name === '@@asyncIterator')
    .flatMap(({ symbol }) => checker.getTypeOfSymbol(symbol).getCallSignatures());
  return optionalUnion(iterators.map((signature) => {
    const [item] = typeArguments(signature.getReturnType());
    const isNamed = item && interfaceOf(signature.getReturnType())?.typeParameters;
    return isNamed ? translate(item, { catalog, path: `${entry.path}#item` }) : UNKNOWN;
  }));
}

/**
 * @param {Catalog} catalog
 * @param {Entry} entry
 */
function describe(catalog, entry) {
  const { type, path, isComplete } = entry;
  const place = { catalog, path };
  const declarations = declaredMembers(catalog, entry);
  const indexed = [type.getNumberIndexType(), type.getStringIndexType()];
  return {
    path,
    isComplete,
    parents: parents(catalog, entry),
    members: members(catalog, entry, declarations),
    events: events(declarations, place),
    call: translateSignatures(type.getCallSignatures(), place),
    construct: translateSignatures(type.getConstructSignatures(), place),
    index: optionalUnion(indexed.map((value) => value && translate(value, { catalog, path: `${path}#index` }))),
    hasStringIndex: type.getStringIndexType() !== undefined,
    items: items(catalog, entry),
  };
}

/**
 * Describing a shape adds those that it mentions to the catalog, until all are described.
 * @param {Catalog} catalog
 */
function allShapes(catalog) {
  const shapes = [];
  for (const entry of catalog.entries) shapes.push(describe(catalog, entry));
  return shapes;
}

module.exports = { allShapes };
