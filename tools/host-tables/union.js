// Types and signatures as the table holds them, and how overloads merge.

/**
 * A union. All its arrays are merged into one, and so are its promises and its callbacks.
 * @typedef {object} Type
 * @property {string[]} atoms In the table's spelling.
 * @property {Type} [array]
 * @property {Type} [promise]
 * @property {Signature} [callback]
 *
 * @typedef {object} Signature
 * @property {Type[]} parameters
 * @property {Type} [rest]
 * @property {number} required
 * @property {Type} returns
 */

const ATOMS = {
  unknown: '?', undefined: 'u', null: '0', boolean: 'b', number: 'n', bigint: 'i', string: 's', symbol: 'y', this: 't',
};

/** @type {(spelling: string) => Type} */
const atom = (spelling) => ({ atoms: [spelling] });
const UNKNOWN = atom(ATOMS.unknown);

/** @param {string} path */
const objectAt = (path) => atom(`{${path}}`);
/** @param {string} path */
const instanceOf = (path) => atom(`<${path}>`);

/**
 * @param {Type[]} types
 * @returns {Type}
 */
function union(types) {
  const atoms = [...new Set(types.flatMap((type) => type.atoms))].toSorted();
  const callback = mergeSignatures(types.flatMap((type) => type.callback ?? []));
  // Unknown covers every other value, but a callback still tells what the host passes to a function.
  if (atoms.includes(ATOMS.unknown)) return { ...UNKNOWN, callback };
  const array = optionalUnion(types.map((type) => type.array));
  return { atoms, array, promise: optionalUnion(types.map((type) => type.promise)), callback };
}

/** @param {(Type | undefined)[]} types */
function optionalUnion(types) {
  const present = types.filter((type) => type !== undefined);
  return present.length > 0 ? union(present) : undefined;
}

/**
 * @param {Signature[]} overloads
 * @returns {Signature | undefined}
 */
function mergeSignatures(overloads) {
  if (overloads.length === 0) return undefined;
  const length = Math.max(...overloads.map(({ parameters }) => parameters.length));
  return {
    parameters: Array.from({ length }, (_, at) =>
      union(overloads.flatMap((each) => each.parameters[at] ?? each.rest ?? []))),
    rest: optionalUnion(overloads.map(({ rest }) => rest)),
    required: Math.min(...overloads.map(({ required }) => required)),
    returns: union(overloads.map(({ returns }) => returns)),
  };
}

module.exports = { ATOMS, UNKNOWN, atom, instanceOf, mergeSignatures, objectAt, optionalUnion, union };
