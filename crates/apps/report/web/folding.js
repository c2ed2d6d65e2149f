'use strict';
// What to draw: the whole program or the neighbours of some functions, with packages and files folded into one node
// each.

const { count } = require('./elements');

/** @import { Edge, Picture, Report } from './report' */

/** Unless the user has chosen, a group is unfolded if it then gives at most this many nodes. */
const FEW = 25;
/** An unfolded file shows only its best connected functions. */
const MOST_IN_A_FILE = 120;

class Folding {
  /** Whether the user has unfolded a package or a file, by the id of its node. @type {Map<string, boolean>} */
  choices = new Map();
  /** The packages of the last picture, and whether each was unfolded. @type {Map<string, boolean>} */
  packages = new Map();

  /** @param {Report} report */
  constructor(report) {
    this.report = report;
  }

  /** @param {number[]} followed None for the overview. @returns {Picture} */
  picture(followed) {
    const { functions } = this.report;
    const [last, isOverview] = [followed.at(-1), followed.length === 0];
    const edges = this.report.edges.filter(([from, to]) => isOverview || from === last || to === last || (followed.includes(from) && followed.includes(to)));
    /** @type {Map<number, number>} */
    const degrees = new Map([...(isOverview ? functions.keys() : followed)].map((index) => [index, 0]));
    for (const end of edges.flatMap(([from, to]) => [from, to])) degrees.set(end, (degrees.get(end) ?? 0) + 1);
    const nodes = this.#nodes([...degrees].toSorted((a, b) => b[1] - a[1]).map(([index]) => index), followed);
    return { nodes: [...new Set(nodes.values())], edges: merged(edges, nodes) };
  }

  /** The node that stands for each function. @param {number[]} shown @param {number[]} followed */
  #nodes(shown, followed) {
    const { files, functions } = this.report;
    /** @type {Map<number, Picture['nodes'][0]>} */
    const nodes = new Map();
    const fileOf = (/** @type {number} */ index) => files[functions[index].at[0]];
    /** @param {number} index */
    const single = (index) => {
      const { name } = functions[index];
      const label = name === '<module>' ? fileOf(index).path.replace(/^.*node_modules\//, '') : name;
      nodes.set(index, { id: `function ${index}`, label, kind: 'function', package: fileOf(index).package, isFollowed: followed.includes(index), target: index });
    };
    /** @param {'package' | 'file'} kind @param {string} name @param {number[]} members */
    const group = (kind, name, members) => {
      const label = `${name.replace(/^.*node_modules\//, '')}\n${count(members.length, 'function')}`;
      const node = { id: `${kind} ${name}`, label, kind, package: fileOf(members[0]).package, isFollowed: false };
      members.forEach((index) => nodes.set(index, node));
    };
    this.packages.clear();
    followed.forEach(single);
    for (const [name, members] of groupBy(shown.filter((index) => !nodes.has(index)), (index) => fileOf(index).package)) {
      const byFile = groupBy(members, (index) => fileOf(index).path);
      const isSmall = followed.length > 0 ? byFile.size <= FEW : fileOf(members[0]).isOwn;
      const isUnfolded = this.choices.get(`package ${name}`) ?? isSmall;
      this.packages.set(name, isUnfolded);
      if (!isUnfolded) group('package', name, members);
      for (const [path, inFile] of isUnfolded ? byFile : []) {
        const isOpen = this.choices.get(`file ${path}`) ?? (inFile.length === 1 || members.length <= FEW);
        const rest = inFile.slice(isOpen ? MOST_IN_A_FILE : 0);
        inFile.slice(0, inFile.length - rest.length).forEach(single);
        if (rest.length > 0) group('file', path, rest);
      }
    }
    return nodes;
  }
}

/** @template T @param {T[]} items @param {(item: T) => string} key */
function groupBy(items, key) {
  /** @type {Map<string, T[]>} */
  const groups = new Map(items.map((item) => [key(item), []]));
  items.forEach((item) => groups.get(key(item))?.push(item));
  return groups;
}

/**
 * Merges the edges into one call and one event for each pair of nodes.
 * @param {Edge[]} edges @param {Map<number, Picture['nodes'][0]>} nodes
 */
function merged(edges, nodes) {
  /** @type {Map<string, Picture['edges'][0]>} */
  const all = new Map();
  for (const [from, to, note, isEvent] of edges) {
    const [source, target] = [nodes.get(from), nodes.get(to)];
    if (!source || !target || (source === target && from !== to)) continue;
    const isPlain = source.kind === 'function' && target.kind === 'function';
    if (isPlain || source !== target) all.set(JSON.stringify([source.id, target.id, isEvent]), { source: source.id, target: target.id, label: isPlain ? note : '', isEvent });
  }
  return [...all.values()];
}

module.exports = { Folding };
