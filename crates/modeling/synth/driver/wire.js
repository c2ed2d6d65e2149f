'use strict';
// Values and objects as JSON. src/oracle/wire.rs is the other side.

/**
 * @typedef {null | boolean | number | string | [number] | { special: string }} Wire
 * @typedef {{ kind: string, items: Wire[], fields: [Wire, Wire][] }} WireObject
 * @typedef {{ objects: WireObject[], this?: Wire, arguments: Wire[] }} Input
 */

const HOLE = { special: 'hole' };
const LARGEST_OBJECT = 200;

/** What a model cannot take or make. */
class Unsupported extends Error {}

/** @param {unknown} value @returns {value is object} */
const isObject = (value) => Object(value) === value;

/** @param {any} wire @param {unknown[]} objects */
function decode(wire, objects) {
  if (!isObject(wire)) return wire;
  if (Array.isArray(wire)) return objects[wire[0]];
  const { special } = /** @type {{ special: string }} */ (wire);
  return special === 'undefined' ? undefined : Number(special);
}

/** @param {string} key */
const canonical = (key) => (String(Number(key)) === key ? Number(key) : key);

/** Numbers the objects that it meets, after those that it is given. */
class Encoder {
  /** @param {object[]} known */
  constructor(known, hasSignedZero = true) {
    this.hasSignedZero = hasSignedZero;
    this.objects = [...known];
    this.first = known.length;
  }

  /** @param {unknown} value @returns {Wire} */
  value(value) {
    if (isObject(value)) return [this.objects.includes(value) ? this.objects.indexOf(value) : this.objects.push(value) - 1];
    if (Object.is(value, -0) && this.hasSignedZero) return { special: '-0' };
    if (value === undefined || (typeof value === 'number' && !Number.isFinite(value))) return { special: String(value) };
    if (typeof value === 'symbol' || typeof value === 'bigint') throw new Unsupported(`a ${typeof value}`);
    if (typeof value === 'string' && (value.length > 2000 || /\p{Surrogate}/u.test(value))) throw new Unsupported('a string that is very long or ill-formed');
    return /** @type {Wire} */ (value);
  }

  /** The objects that it has met. @param {Map<object, unknown[]>} [results] what each function has returned */
  rest(results) {
    /** @type {WireObject[]} */
    const described = [];
    for (let id = this.first; id < this.objects.length; id++) {
      if (id > LARGEST_OBJECT) throw new Unsupported('very many objects');
      const object = this.objects[id];
      const returned = results?.get(object);
      described.push(returned ? { kind: 'function', items: returned.map((it) => this.value(it)), fields: [] } : this.#describe(object));
    }
    return described;
  }

  /** @param {any} object @returns {WireObject} */
  #describe(object) {
    if (Array.isArray(object)) {
      if (object.length > LARGEST_OBJECT) throw new Unsupported('a very long array');
      const fields = Object.keys(object).filter((key) => !/^\d+$/.test(key));
      return { kind: 'array', items: Array.from(object, (item, index) => (index in object ? this.value(item) : HOLE)), fields: this.#fields(object, fields) };
    }
    if (typeof object === 'function') throw new Unsupported('a function of its own');
    const prototype = Object.getPrototypeOf(object);
    if (prototype !== null && prototype !== Object.prototype) throw new Unsupported(`an instance of ${prototype.constructor?.name || 'a class'}`);
    return { kind: 'object', items: [], fields: this.#fields(object, Object.keys(object).toSorted()) };
  }

  /** @param {any} object @param {string[]} keys @returns {[Wire, Wire][]} */
  #fields(object, keys) {
    return keys.map((key) => [this.value(canonical(key)), this.value(object[key])]);
  }
}

module.exports = { Encoder, Unsupported, canonical, decode, isObject };
