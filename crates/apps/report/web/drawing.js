'use strict';
// Draws a picture with Cytoscape.js.

/** @import { Picture } from './report' */

/** With more, layers grow too wide to read, and take seconds. */
const MOST_LAYERED_EDGES = 70;
/** The width of a usual node against its height, with the gaps. */
const NODE_SHAPE = 4.5;

/** Each package keeps its colour. @param {string} name */
function colour(name) {
  const hue = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 7);
  return `hsl(${hue}, 65%, 88%)`;
}

/** @type {import('cytoscape').StylesheetJson} */
const STYLE = [
  {
    selector: 'node',
    style: {
      label: 'data(label)', width: 'data(width)', height: 24, shape: 'round-rectangle', 'background-color': 'data(colour)', 'border-width': 1,
      'border-color': '#8c959f', 'font-size': 12, 'font-family': 'monospace', 'text-valign': 'center', 'text-wrap': 'wrap',
    },
  },
  { selector: 'node[kind != "function"]', style: { height: 38, shape: 'rectangle' } },
  { selector: 'node[kind = "package"]', style: { 'border-width': 4, 'border-style': 'double' } },
  { selector: 'node[?isFollowed]', style: { 'border-width': 3, 'border-color': '#0b5cc4', 'font-weight': 'bold' } },
  {
    selector: 'edge',
    style: {
      label: 'data(label)', width: 1.2, 'curve-style': 'bezier', 'target-arrow-shape': 'triangle', 'line-color': '#aab2bb', 'target-arrow-color': '#aab2bb',
      'font-size': 10, color: '#59636e', 'text-background-color': '#fff', 'text-background-opacity': 1, 'min-zoomed-font-size': 7,
    },
  },
  { selector: 'edge[?isEvent]', style: { 'line-color': '#e8710a', 'target-arrow-color': '#e8710a', 'line-style': 'dashed', color: '#b45309' } },
  { selector: '.faded', style: { opacity: 0.12 } },
];

/** A grid that fills the view, with callers to the left of their callees as far as that goes. @param {import('cytoscape').Core} graph */
function columns(graph) {
  /** @type {Set<import('cytoscape').NodeSingular>} */
  const order = new Set(graph.nodes().roots().nodes('[[degree > 0]]').toArray());
  for (const node of order) node.outgoers().nodes().forEach((next) => void order.add(next));
  graph.nodes().forEach((node) => void order.add(node));
  const ranks = new Map([...order].map((node, rank) => [node.id(), rank]));
  const rows = Math.ceil(Math.sqrt((order.size * NODE_SHAPE * graph.height()) / graph.width()));
  /** @param {import('cytoscape').NodeSingular} node */
  const position = (node) => {
    const rank = ranks.get(node.id()) ?? 0;
    return { row: rank % rows, col: Math.floor(rank / rows) };
  };
  return { name: 'grid', rows, cols: Math.ceil(order.size / rows), position, avoidOverlapPadding: 16 };
}

/** Gives a function that draws. @param {HTMLElement} container @param {(node: Picture['nodes'][0]) => void} onClick @returns {(picture: Picture) => void} */
function drawingIn(container, onClick) {
  if (typeof cytoscape === 'undefined') {
    container.textContent = 'This Pellucid was built without npm, so it cannot draw. Search for a function to follow it.';
    return () => {};
  }
  const graph = cytoscape({ container, style: STYLE, maxZoom: 3, autounselectify: true });
  graph.on('tap', 'node', (event) => onClick(event.target.data()));
  graph.on('mouseover', 'node', ({ target }) => graph.elements().difference(target.closedNeighborhood()).addClass('faded'));
  graph.on('mouseout', 'node', () => graph.elements().removeClass('faded'));
  return ({ nodes, edges }) => {
    container.ariaLabel = `A graph of ${nodes.map(({ label }) => label.split('\n')[0]).join(', ')}`;
    graph.resize();
    graph.elements().remove();
    graph.add(nodes.map((node) => {
      const lines = node.label.split('\n').map((line) => (line.length > 30 ? `…${line.slice(-29)}` : line));
      return { data: { ...node, label: lines.join('\n'), width: 16 + 7.3 * Math.max(...lines.map((line) => line.length)), colour: colour(node.package) } };
    }));
    graph.add(edges.map((data) => ({ data })));
    const layered = { name: 'dagre', rankDir: 'LR', nodeSep: 10, rankSep: 80, edgeSep: 2, ranker: 'tight-tree' };
    graph.layout(edges.length <= MOST_LAYERED_EDGES ? layered : columns(graph)).run();
    graph.fit(undefined, 20);
    graph.zoom(Math.min(graph.zoom(), 1.2));
    graph.center();
  };
}

module.exports = { drawingIn };
