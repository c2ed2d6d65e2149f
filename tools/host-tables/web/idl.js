// Reads the Web IDL of all specifications, with partial definitions and mixins merged.
const webIdl = require('@webref/idl');

/**
 * @typedef {object} Definition
 * @property {string} name
 * @property {string} type As webidl2 names it.
 * @property {string | null} parent
 * @property {any[]} members Each has the name of its interface or mixin as `home`.
 * @property {any[]} attributes The extended ones.
 * @property {any} node
 * @property {Definition[]} heirs
 */

/** @returns {Promise<Map<string, Definition>>} */
async function readDefinitions() {
  /** @type {any[]} */
  const nodes = Object.entries(await webIdl.parseAll()).toSorted(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, tree]) => tree);
  /** @type {Map<string, Definition>} */
  const all = new Map();
  for (const node of nodes.filter((one) => one.name && !one.partial)) {
    all.set(node.name, { name: node.name, type: node.type, parent: node.inheritance ?? null, members: [], attributes: node.extAttrs, node, heirs: [] });
  }
  for (const node of nodes.filter((one) => one.members)) {
    all.get(node.name)?.members.push(...node.members.map((/** @type {object} */ member) => Object.assign(member, { home: node.name })));
  }
  for (const node of nodes.filter((one) => one.type === 'includes')) all.get(node.target)?.members.push(...(all.get(node.includes)?.members ?? []));
  for (const definition of all.values()) if (definition.type === 'interface') all.get(definition.parent ?? '')?.heirs.push(definition);
  return all;
}

/** @param {Definition} definition @returns {Definition[]} */
const descendantsOf = (definition) => definition.heirs.flatMap((heir) => [heir, ...descendantsOf(heir)]);

module.exports = { descendantsOf, readDefinitions };
