// From the types of Web IDL to those of the table.
const { ATOMS, UNKNOWN, atom, instanceOf, mergeSignatures, union } = require('../union');

/** @import { Signature, Type } from '../union' */

/** @type {[RegExp, string][]} */
const PRIMITIVES = [
  [/^undefined$/, ATOMS.undefined],
  [/^boolean$/, ATOMS.boolean],
  [/^bigint$/, ATOMS.bigint],
  [/^(byte|octet|(unsigned )?(short|long|long long)|(unrestricted )?(float|double))$/, ATOMS.number],
  [/^(DOM|CSSOM|USV|Byte)String$/, ATOMS.string],
];
const OF_ECMASCRIPT = /^(ArrayBuffer|DataView|(Big)?(Int|Uint|Float)(8|8Clamped|16|32|64)Array)$/;

class Types {
  /** @param {Map<string, import('./idl').Definition>} definitions */
  constructor(definitions) {
    this.definitions = definitions;
    /** The interfaces with heirs that some result is declared as. @type {Set<string>} */
    this.vague = new Set();
  }

  /** Some object of this interface, or of one that extends it. @param {string} name */
  anyOf(name) {
    if (this.definitions.get(name)?.heirs.length === 0) return instanceOf(`web:${name}.prototype`);
    this.vague.add(name);
    return instanceOf(`web:${name}.any`);
  }

  /** @param {any} idl @param {boolean} [isInput] The program provides it. @returns {Type} */
  of(idl, isInput = false) {
    const type = this.#withoutNull(idl, isInput);
    return idl.nullable ? union([type, atom(ATOMS.null)]) : type;
  }

  /** @param {any} idl @param {boolean} isInput @returns {Type} */
  #withoutNull(idl, isInput) {
    if (idl.union) return union(idl.idlType.map((/** @type {unknown} */ part) => this.of(part, isInput)));
    // Browsers keep giving results to promises that had none.
    if (idl.generic === 'Promise' && idl.idlType[0].idlType === 'undefined') return { atoms: [], promise: UNKNOWN };
    if (idl.generic === 'Promise') return { atoms: [], promise: this.of(idl.idlType[0], isInput) };
    if (/^(sequence|FrozenArray|ObservableArray)$/.test(idl.generic)) return { atoms: [], array: this.of(idl.idlType[0], isInput) };
    if (idl.generic) return UNKNOWN;
    const name = idl.idlType;
    const primitive = PRIMITIVES.find(([pattern]) => pattern.test(name));
    if (primitive) return atom(primitive[1]);
    if (OF_ECMASCRIPT.test(name)) return instanceOf(`${name}.prototype`);
    const definition = this.definitions.get(name);
    switch (definition?.type) {
      case 'enum':
        return atom(ATOMS.string);
      case 'typedef':
        return this.of(definition.node.idlType, isInput);
      case 'interface':
        // Another window has the globals of other scripts.
        return name === 'Window' ? UNKNOWN : isInput ? instanceOf(`web:${name}.prototype`) : this.anyOf(name);
      case 'callback':
        return isInput ? { atoms: [], callback: this.signature([definition.node], true) } : UNKNOWN;
      case 'callback interface':
        return { ...UNKNOWN, callback: isInput ? this.signature(definition.members.filter((member) => member.arguments), true) : undefined };
      default:
        return UNKNOWN;
    }
  }

  /** @param {any[]} overloads @param {boolean} [isCallback] @param {Type} [returns] @returns {Signature | undefined} */
  signature(overloads, isCallback = false, returns) {
    /** @param {any} argument */
    const typeOf = (argument) => union([this.of(argument.idlType, !isCallback), ...(argument.optional ? [atom(ATOMS.undefined)] : [])]);
    return mergeSignatures(overloads.map((/** @type {{ arguments: any[], idlType: unknown }} */ overload) => {
      const fixed = overload.arguments.filter((argument) => !argument.variadic);
      return {
        parameters: fixed.map(typeOf),
        rest: overload.arguments.filter((argument) => argument.variadic).map(typeOf)[0],
        required: fixed.filter((argument) => !argument.optional).length,
        returns: returns ?? (isCallback ? UNKNOWN : this.of(overload.idlType)),
      };
    }));
  }
}

module.exports = { Types };
