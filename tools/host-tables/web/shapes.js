// Describes the objects of the web platform. Their paths start with `web:`.
const webCss = require('@webref/css');
const webElements = require('@webref/elements');
const webEvents = require('@webref/events');
const { ATOMS, UNKNOWN, atom, instanceOf, objectAt, union } = require('../union');
const { descendantsOf, readDefinitions } = require('./idl');
const { EVENT_INTERFACES, EXACT, LEGACY_EVENTS, OBSOLETE_ELEMENTS, OPEN, SELF } = require('./supplement');
const { Types } = require('./types');

/**
 * @import { Shape } from '../shapes'
 * @import { Type } from '../union'
 * @import { Definition } from './idl'
 */

const COLLECTION_METHODS = { iterable: 'entries keys values', maplike: 'clear delete entries get has keys set size values', setlike: 'add clear delete entries has keys size values' };

class Platform {
  /** @type {Map<string, Shape>} */
  shapes = new Map();

  /** @param {Map<string, Definition>} definitions */
  constructor(definitions) {
    this.definitions = definitions;
    this.types = new Types(definitions);
  }

  /** @param {string} path @param {string} parent @param {Partial<Shape>} [parts] */
  add(path, parent, parts) {
    const blank = { isComplete: false, hasStringIndex: false, call: undefined, construct: undefined, index: undefined, items: undefined };
    /** @type {Shape} */
    const shape = { path, parents: [parent], members: new Map(), events: new Map(), ...blank, ...parts };
    this.shapes.set(path, shape);
    return shape;
  }

  /** @param {string} name */
  prototypeOf = (name) => /** @type {Shape} */ (this.shapes.get(`web:${name}.prototype`));

  /**
   * The method of a mixin is one object, under the mixin's name.
   * @param {Shape} shape
   * @param {any[]} members
   * @param {boolean} isStatic
   */
  addMembers(shape, members, isStatic) {
    for (const [name, overloads] of groupByName(members)) {
      const [first] = overloads;
      const isOwn = isStatic || this.definitions.get(first.home)?.type !== 'interface';
      // `web:AbortSignal.any` already names a signal of unknown kind.
      const path = `web:${first.home}.${isOwn ? '' : 'prototype.'}${name === 'any' ? 'any~2' : name}`;
      const exact = Reflect.get(EXACT, `${first.home}.${name}`);
      if (first.type === 'operation') this.add(path, 'Function.prototype', { call: this.types.signature(overloads) });
      shape.members.set(name, first.type === 'operation' ? objectAt(path) : exact ? instanceOf(`web:${exact}.prototype`) : this.types.of(first.idlType));
    }
  }

  /** @param {Shape} prototype @param {Definition} definition */
  addCollection(prototype, { name, members }) {
    const getter = members.find((member) => member.special === 'getter' && (OPEN.has(name) || member.arguments[0].idlType.idlType === 'unsigned long'));
    // Only `item` gives `null` past the end.
    prototype.index = getter && this.types.of({ ...getter.idlType.toJSON(), nullable: false });
    prototype.hasStringIndex = OPEN.has(name);
    if (prototype.hasStringIndex) prototype.index = union([prototype.index ?? UNKNOWN, atom(ATOMS.undefined)]);
    else prototype.items = prototype.index;
    const declared = members.find((member) => Object.hasOwn(COLLECTION_METHODS, member.type));
    if (declared) {
      const [item] = declared.idlType.slice(-1).map((/** @type {unknown} */ idl) => this.types.of(idl));
      prototype.items = declared.idlType.length === 1 ? item : UNKNOWN;
      for (const method of Reflect.get(COLLECTION_METHODS, declared.type).split(' ')) if (!prototype.members.has(method)) prototype.members.set(method, UNKNOWN);
      const callback = { required: 0, parameters: [item, UNKNOWN, atom(ATOMS.this)], returns: UNKNOWN };
      const call = { required: 1, parameters: [{ atoms: [], callback }, UNKNOWN], returns: atom(ATOMS.undefined) };
      prototype.members.set('forEach', objectAt(this.add(`${prototype.path}.forEach`, 'Function.prototype', { call }).path));
    }
    if (members.some((member) => member.type === 'async_iterable')) {
      prototype.items = UNKNOWN;
      for (const method of ['@@asyncIterator', 'entries', 'keys', 'values']) prototype.members.set(method, UNKNOWN);
    }
  }

  /** @param {Definition} definition @param {Shape} window */
  addInterface(definition, window) {
    const { name, parent, members, attributes } = definition;
    const instance = instanceOf(`web:${name}.prototype`);
    const construct = this.types.signature(members.filter((member) => member.type === 'constructor'), false, instance);
    const maker = this.add(`web:${name}`, parent ? `web:${parent}` : 'Function.prototype', { construct: construct ?? { required: 0, parameters: [], returns: instance } });
    const prototype = this.add(`web:${name}.prototype`, parent ? `web:${parent}.prototype` : name === 'DOMException' ? 'Error.prototype' : 'Object.prototype');
    const named = members.filter((member) => member.name);
    this.addMembers(maker, named.filter((member) => member.special === 'static' || member.type === 'const'), true);
    this.addMembers(prototype, named.filter((member) => member.special !== 'static'), false);
    this.addCollection(prototype, definition);
    maker.members.set('prototype', objectAt(prototype.path));
    prototype.members.set('constructor', objectAt(maker.path));
    if (!attributes.some((attribute) => attribute.name === 'LegacyNamespace')) window.members.set(name, objectAt(maker.path));
    for (const { name: kind, rhs, ...attribute } of attributes.map((one) => one.toJSON())) {
      if (kind === 'LegacyWindowAlias') for (const alias of [rhs.value].flat()) window.members.set(alias.value ?? alias, objectAt(maker.path));
      if (kind !== 'LegacyFactoryFunction') continue;
      const factory = this.add(`web:${rhs.value}`, 'Function.prototype', { construct: this.types.signature([attribute], false, instance) });
      factory.members.set('prototype', objectAt(prototype.path));
      window.members.set(rhs.value, objectAt(factory.path));
    }
  }

  /** @param {{ type: string, interface: string, targets: { target: string, bubblingPath?: string[] }[] }[]} events */
  addEvents(events) {
    for (const event of events) {
      const interfaces = [event.interface, ...(Reflect.get(EVENT_INTERFACES, event.type) ?? [])].filter((name) => this.prototypeOf(name));
      const targets = event.targets.flatMap(({ target, bubblingPath = [] }) => [target, ...bubblingPath]);
      for (const target of targets.map(this.prototypeOf).filter(Boolean)) {
        const types = interfaces.map((name) => instanceOf(`web:${name}.prototype`));
        target.events.set(event.type, [union([...types, ...(target.events.get(event.type) ?? [])])]);
      }
    }
    // A handler attribute shows an event that the list lacks.
    for (const shape of this.shapes.values()) {
      const handled = [...shape.members.keys()].filter((name) => /^on[a-z]+$/.test(name) && shape.path.endsWith('.prototype')).map((name) => name.slice(2));
      const isListed = (/** @type {string} */ name) => events.some((event) => event.type === name);
      for (const name of handled) if (!shape.events.has(name)) shape.events.set(name, isListed(name) ? [] : [this.types.anyOf('Event')]);
    }
    for (const name of LEGACY_EVENTS) this.prototypeOf('Node').events.set(name, [this.types.anyOf('Event')]);
  }

  /** An object that is declared as one interface may have whatever any of its heirs adds. @param {string} name */
  addAnyOf(name) {
    const heirs = descendantsOf(/** @type {Definition} */ (this.definitions.get(name))).map((heir) => this.prototypeOf(heir.name));
    const any = this.add(`web:${name}.any`, `web:${name}.prototype`);
    for (const heir of heirs) {
      for (const [key, type] of heir.members) if (key !== 'constructor') any.members.set(key, union([type, any.members.get(key) ?? this.inherited(name, key)]));
      for (const [key, types] of heir.events) any.events.set(key, [...types, ...(any.events.get(key) ?? [])].length ? [union([...types, ...(any.events.get(key) ?? [])])] : []);
    }
    any.members.set('constructor', UNKNOWN);
    if (heirs.some((heir) => heir.index)) any.index = any.items = union(heirs.flatMap((heir) => heir.index ?? []).concat(this.prototypeOf(name).index ?? []));
  }

  /** @param {string | null | undefined} name @param {string} key @returns {Type} */
  inherited(name, key) {
    return name ? (this.prototypeOf(name).members.get(key) ?? this.inherited(this.definitions.get(name)?.parent, key)) : { atoms: [] };
  }
}

/** @param {any[]} members */
function groupByName(members) {
  /** @type {Map<string, any[]>} */
  const groups = new Map();
  for (const member of members) groups.set(member.name, [...(groups.get(member.name) ?? []), member]);
  return groups;
}

/** @param {[name: string, type: Type][]} ecmaScript The globals of the language. */
async function webShapes(ecmaScript) {
  const platform = new Platform(await readDefinitions());
  const window = platform.add('web:window', 'web:Window.prototype');
  const definitions = [...platform.definitions.values()];
  for (const definition of definitions.filter(({ type }) => type === 'interface')) platform.addInterface(definition, window);
  for (const { name, members, type } of definitions.filter((one) => one.type === 'namespace' || one.type === 'callback interface')) {
    const namespace = platform.add(`web:${name}`, 'Object.prototype', { hasStringIndex: name === 'WebAssembly', index: name === 'WebAssembly' ? UNKNOWN : undefined });
    platform.addMembers(namespace, members.filter((member) => type === 'namespace' || member.type === 'const'), true);
    window.members.set(name, objectAt(namespace.path));
  }
  for (const [name, type] of ecmaScript) window.members.set(name, type);
  for (const name of [...SELF, 'globalThis']) window.members.set(name, objectAt(window.path));
  window.members.set('document', instanceOf('web:Document.prototype'));
  for (const { styleDeclaration } of (await webCss.listAll()).properties) {
    for (const name of styleDeclaration ?? []) platform.prototypeOf('CSSStyleDeclaration').members.set(name, atom(ATOMS.string));
  }
  platform.addEvents(await webEvents.listAll());
  platform.types.anyOf('Element');
  for (const name of platform.types.vague) platform.addAnyOf(name);
  return [...platform.shapes.values()];
}

/** `html:input`, a tab, and the path of its prototype. @param {Shape[]} shapes */
async function elementLines(shapes) {
  const paths = new Set(shapes.map((shape) => shape.path));
  /** @type {{ name: string, interface?: string }[]} */
  const listed = Object.values(await webElements.listAll()).flatMap((specification) => specification.elements);
  // MathML has an `a` too, which `createElement` never makes.
  const kinds = listed.map((element) => [element.name, element.interface ?? ''])
    .toSorted(([, a], [, b]) => Number(b.startsWith('MathML')) - Number(a.startsWith('MathML')));
  const all = new Map([...Object.entries(OBSOLETE_ELEMENTS), ...kinds].map(([name, kind]) =>
    [`${kind.startsWith('SVG') ? 'svg' : 'html'}:${name.toLowerCase()}`, `web:${kind}.prototype`]));
  return [...all].filter(([, path]) => paths.has(path)).map((pair) => pair.join('\t'));
}

module.exports = { elementLines, webShapes };
