// Gives each shape its path. Values are named first, breadth first from the globals and the modules, so that each
// gets the shortest path by which a program reaches it. The rest are named when a type first mentions them.
const ts = require('typescript');
const { checker, coreModules, interfaceOf, isCallable, isEcmaScript, memberName, qualifiedName, symbolNamed } =
  require('./declarations');
const { comesFrom, constructedPrototype, declared, inheritedTypes, prototypeOf } = require('./identity');

/**
 * @typedef {object} Entry
 * @property {ts.Type} type
 * @property {string} path
 * @property {string} prefix How the paths of its members begin.
 * @property {boolean} isValue Whether it is one object that a program can name, not a kind of object.
 * @property {boolean} isComplete
 * @property {Entry} [prototype] Of a constructor.
 * @property {Entry} [maker] The constructor of a prototype.
 */

/** These names look global, but each CommonJS module has its own. */
const MODULE_LOCALS = new Set(['require', 'module', 'exports', '__dirname', '__filename']);

/** Syntax and the module loader make these objects, so no declared function need mention them. */
const IMPLICIT_TYPES = [
  'Generator', 'AsyncGenerator', 'IArguments', 'TemplateStringsArray', 'ImportMeta', 'NodeJS.Module', 'NodeJS.Require',
];

/**
 * Whether a member of this type is best described as an object of its own, as `Math` and `process.env` are.
 * @param {ts.Type} type
 */
function isOneOfAKind(type) {
  if (isCallable(type)) return !type.isUnion();
  if (!(type.flags & ts.TypeFlags.Object) || checker.isArrayLikeType(type)) return false;
  const prototype = prototypeOf(type);
  if (!prototype) return true;
  const { symbol, typeParameters } = prototype;
  return !typeParameters && !(symbol.flags & ts.SymbolFlags.Value && isCallable(checker.getTypeOfSymbol(symbol)));
}

/**
 * Keeps `process` from giving its name to the methods of all emitters, and a class to the static methods of its base.
 * @param {ts.Type} type
 * @param {ts.Symbol} property
 */
function isInherited(type, property) {
  const target = interfaceOf(type);
  const bases = target
    ? checker.getBaseTypes(target)
    : inheritedTypes(constructedPrototype(type) ?? type).map(({ symbol }) => checker.getTypeOfSymbol(symbol));
  return comesFrom(property, bases);
}

class Catalog {
  /** @type {Entry[]} Grows while it is being read. */
  entries = [];
  /** @type {Map<string, Entry>} */
  modules = new Map();
  /** @type {Map<ts.Type, Entry>} */
  #byType = new Map();
  /** @type {Set<string>} */
  #paths = new Set();

  constructor() {
    this.global = this.#addValue(checker.getTypeOfSymbol(symbolNamed('globalThis')), 'globalThis', false);
    this.global.prefix = '';
    this.#addMembers(this.global);
    for (const [name, types] of coreModules()) this.#addModule(name, types);
    for (const entry of this.entries) if (entry.isValue) this.#addMembers(entry);
    for (const name of IMPLICIT_TYPES) this.entryFor(declared(name), name);
  }

  /** @param {ts.Type} type */
  find(type) {
    // `typeof Server<Request>` is still the constructor `Server`.
    const constructor = type.symbol?.flags & ts.SymbolFlags.Class ? checker.getTypeOfSymbol(type.symbol) : type;
    return this.#byType.get(type) ?? this.#byType.get(prototypeOf(type) ?? constructor);
  }

  /**
   * The entry of a type, which is made if need be.
   * @param {ts.Type} type
   * @param {string} place The path to use if the type has no name.
   * @param {boolean} [isComplete]
   */
  entryFor(type, place, isComplete = false) {
    const prototype = prototypeOf(type);
    return this.find(type) ?? (prototype
      ? this.#add(prototype, `${qualifiedName(prototype.symbol)}.prototype`, false)
      : this.#add(type, place, isComplete));
  }

  /**
   * The properties of an entry's type that exist at run time, inherited ones too.
   * @param {Entry} entry
   */
  properties(entry) {
    return checker.getPropertiesOfType(entry.type).flatMap((symbol) => {
      const name = memberName(symbol);
      return name === undefined || (entry === this.global && MODULE_LOCALS.has(name)) ? [] : [{ name, symbol }];
    });
  }

  /**
   * @param {ts.Type} type
   * @param {string} wanted
   * @param {boolean} isComplete
   */
  #add(type, wanted, isComplete) {
    let path = wanted;
    for (let count = 2; this.#paths.has(path); count++) path = `${wanted}~${count}`;
    /** @type {Entry} */
    const entry = { type, path, prefix: `${path}.`, isValue: false, isComplete };
    this.#paths.add(path);
    this.#byType.set(type, entry);
    this.entries.push(entry);
    return entry;
  }

  /**
   * @param {ts.Type} type
   * @param {string} path
   * @param {boolean} isComplete
   */
  #addValue(type, path, isComplete) {
    const entry = this.#add(isCallable(type) ? type : (prototypeOf(type) ?? type), path, isComplete);
    entry.isValue = true;
    const prototype = constructedPrototype(type);
    if (prototype) {
      entry.prototype = this.find(prototype) ?? this.#add(prototype, `${entry.path}.prototype`, isComplete);
      if (!entry.prototype.isValue) entry.prototype.maker ??= entry;
    }
    return entry;
  }

  /**
   * @param {string} name
   * @param {ts.Type[]} types
   */
  #addModule(name, types) {
    const [type] = types;
    let entry = this.find(type);
    if (!entry) {
      const isClass = !interfaceOf(type) && type.symbol?.flags & ts.SymbolFlags.Class;
      entry = this.#addValue(type, isClass ? `node:${name}.${type.symbol.name}` : `node:${name}`, false);
      entry.prefix = `node:${name}.`;
    }
    for (const spelling of types) this.#byType.set(spelling, entry);
    this.modules.set(name, entry);
  }

  /** @param {Entry} owner */
  #addMembers(owner) {
    for (const { name, symbol } of this.properties(owner)) {
      const type = checker.getTypeOfSymbol(symbol);
      if (this.find(type) || !isOneOfAKind(type) || isInherited(owner.type, symbol)) continue;
      // Engines add to `Intl` at their own pace, so no list of its members is ever complete.
      const isComplete = owner === this.global ? isEcmaScript(symbol) && name !== 'Intl' : owner.isComplete;
      this.#addValue(type, owner.prefix + name, isComplete);
    }
  }
}

module.exports = { Catalog };
