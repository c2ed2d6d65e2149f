// Rewrites a file so that each of its functions tells probe.js when it is entered.
const fs = require('node:fs');
const path = require('node:path');
const walk = require('acorn-walk');
const { isFunction, locationOf, parse, position } = require('./syntax');

/**
 * @import acorn from 'acorn'
 *
 * @typedef {object} Traits
 * @property {boolean} [module]
 * @property {boolean} [accessor]
 * @property {boolean} [generator]
 * @property {number[]} [classEnd] Of a constructor.
 *
 * @typedef {Traits & { file: string, start: number[], end: number[] }} ObservedFunction
 * @typedef {{ from: number, to: number }} Range Offsets in the original text.
 *
 * @typedef {object} Unit
 * @property {string} file
 * @property {number} lines
 * @property {(Range & { id: number | null })[]} scopes
 * @property {(Range & { end: number[] })[]} sites
 * @property {{ at: number, text: string }[]} inserts
 */

/**
 * @param {string} dir
 * @param {string} file
 * @param {ObservedFunction[]} functions The file's functions are appended; an index here is a function's id.
 */
function addProbes(dir, file, functions) {
  const source = fs.readFileSync(path.join(dir, file), 'utf8');
  /** @type {Unit} */
  const unit = { file, lines: source.split('\n').length, scopes: [], sites: [], inserts: [] };
  /** @type {(node: acorn.Node, traits: Traits) => number} */
  const declare = (node, traits) => {
    const { start, end } = locationOf(node);
    unit.scopes.push({ from: node.start, to: node.end, id: functions.length });
    return functions.push({ file, start: position(start), end: position(end), ...traits }) - 1;
  };
  /** @type {(statements: (acorn.Node & { directive?: string })[], otherwise: number, id: number) => void} */
  const probeBlock = (statements, otherwise, id) => {
    const at = statements.findLast(({ directive }) => directive)?.end ?? statements[0]?.start ?? otherwise;
    unit.inserts.push({ at, text: `;__enter(${id});` });
  };

  const tree = parse(source);
  probeBlock(tree.body, source.length, declare(tree, { module: true }));
  walk.fullAncestor(tree, (visited, _, ancestors) => {
    const node = /** @type {acorn.AnyNode} */ (visited);
    const parent = ancestors[ancestors.length - 2];
    if (isFunction(node)) {
      const kind = 'kind' in parent ? parent.kind : undefined;
      /** @type {Traits} */
      const traits = { accessor: kind === 'get' || kind === 'set', generator: node.generator };
      if (kind === 'constructor') traits.classEnd = position(locationOf(ancestors[ancestors.length - 4]).end);
      const id = declare(node, traits);
      if (node.body.type === 'BlockStatement') {
        probeBlock(node.body.body, node.body.start + 1, id);
      } else {
        unit.inserts.push({ at: node.body.start, text: `(__enter(${id}),` }, { at: node.body.end, text: ')' });
      }
    } else if (node.type === 'ClassBody') {
      // Field initializers and implicit constructors have no agreed caller: their calls are left out.
      unit.scopes.push({ from: parent.start, to: node.end, id: null });
    } else if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      const to = node.arguments[0]?.start ?? node.end;
      unit.sites.push({ from: node.start, to, end: position(locationOf(node).end) });
    }
  });

  unit.inserts.sort((a, b) => a.at - b.at);
  const pieces = unit.inserts.map(({ at, text }, i) => source.slice(unit.inserts[i - 1]?.at ?? 0, at) + text);
  fs.writeFileSync(path.join(dir, file), pieces.join('') + source.slice(unit.inserts.at(-1)?.at));
  return unit;
}

/**
 * @param {Unit} unit
 * @param {number} offset In the rewritten text.
 */
function originalOffset(unit, offset) {
  let shift = 0;
  for (const { at, text } of unit.inserts) {
    if (at + shift >= offset) break;
    shift += text.length;
  }
  return offset - shift;
}

module.exports = { addProbes, originalOffset };
