'use strict';
// Draws a picture as SVG. What comes from the analyzed program only ever becomes a text node.

const { bounds, layOut } = require('./layout');
const { Viewport } = require('./viewport');

/** @import { Box, Link, Picture, Point } from './report' */
/** @typedef {Link & { from: Tile, to: Tile, isEvent: boolean, shape: SVGGElement }} Arrow */
/** @typedef {Box & { node: Picture['nodes'][0], shape: SVGGElement, arrows: Arrow[] }} Tile */

const LONGEST_LABEL = 30;
const LETTER_WIDTH = 7.3;
const LINE_HEIGHT = 14;
/** How far an edge swings out if it leads to its own node, or to one above or below it. */
const SWING = 30;

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** Each package keeps its colour. @param {string} name */
function colour(name) {
  const hue = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 7);
  return `hsl(${hue}, 65%, 88%)`;
}

/** @param {string} line */
const shorten = (line) => (line.length > LONGEST_LABEL ? `…${line.slice(1 - LONGEST_LABEL)}` : line);

/** @param {Picture['nodes'][0]} node @returns {Tile} */
function tileOf(node) {
  const lines = node.label.split('\n').map(shorten);
  const width = 16 + LETTER_WIDTH * Math.max(...lines.map((line) => line.length));
  const height = 10 + LINE_HEIGHT * lines.length;
  /** @param {number} inset */
  const frame = (inset) => shape('rect', {
    x: inset - width / 2, y: inset - height / 2, width: width - 2 * inset, height: height - 2 * inset,
    rx: node.kind === 'function' ? 6 : 0, fill: colour(node.package),
  });
  const group = shape(
    'g',
    { class: `node ${node.isFollowed ? 'followed' : ''}` },
    shape('title', {}, node.label),
    ...(node.kind === 'package' ? [0, 3] : [0]).map(frame),
    ...lines.map((line, row) => shape('text', { y: LINE_HEIGHT * (row - (lines.length - 1) / 2) }, line)),
  );
  return { node, shape: group, arrows: [], x: 0, y: 0, width, height };
}

/** The curve of an edge as the data of a path, and its two ends. @param {Arrow} arrow */
function route({ from, to, bends, isEvent }) {
  const isForward = to.x - to.width / 2 > from.x + from.width / 2;
  const isBackward = to.x + to.width / 2 < from.x - from.width / 2;
  // Calls, events and the edges that lead back each have a lane, so that none hides another.
  const lane = (isEvent ? 4 : 0) - (isBackward ? 8 : 0);
  /** @param {Box} box @param {number} side @returns {Point} */
  const port = (box, side) => ({ x: box.x + (side * box.width) / 2, y: box.y + lane });
  if (!isForward && !isBackward) {
    const [start, end] = [port(from, 1), port(to, 1)];
    if (from === to) [start.y, end.y] = [start.y - 6, end.y + 6];
    const x = Math.max(start.x, end.x) + SWING;
    const path = `M${start.x} ${start.y}C${x} ${start.y} ${x} ${end.y} ${end.x} ${end.y}`;
    return { path, tail: { ...start, side: 1 }, head: { ...end, side: 1 } };
  }
  const side = isForward ? 1 : -1;
  let start = port(from, side);
  let path = `M${start.x} ${start.y}`;
  for (const box of [...bends, to]) {
    const end = port(box, -side);
    const middle = (start.x + end.x) / 2;
    path += `C${middle} ${start.y} ${middle} ${end.y} ${end.x} ${end.y}`;
    start = port(box, side);
    if (box !== to) path += `H${start.x}`;
  }
  return { path, tail: { ...port(from, side), side }, head: { ...port(to, -side), side: -side } };
}

/** Moves the shapes of a node and of its edges to where the node now is. @param {Tile} tile */
function place(tile) {
  tile.shape.setAttribute('transform', `translate(${tile.x} ${tile.y})`);
  for (const arrow of tile.arrows) {
    const { path, tail, head } = route(arrow);
    arrow.shape.children[0].setAttribute('d', path);
    // The label stands at the end where fewer edges meet.
    const { x, y, side } = arrow.to.arrows.length <= arrow.from.arrows.length ? head : tail;
    const label = arrow.shape.querySelector('text');
    label?.setAttribute('transform', `translate(${x + 10 * side} ${y - 7})`);
    label?.setAttribute('text-anchor', side > 0 ? 'start' : 'end');
  }
}

class Drawing {
  #scene = shape('g', {});
  /** @type {Map<Element | null, Tile>} */
  #tiles = new Map();
  #viewport;

  /** @param {HTMLElement} container @param {(node: Picture['nodes'][0]) => void} onClick */
  constructor(container, onClick) {
    const heads = ['call-head', 'event-head'].map((id) => shape(
      'marker',
      { id, markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, orient: 'auto', markerUnits: 'userSpaceOnUse' },
      shape('path', { d: 'M0 0L8 4L0 8z' }),
    ));
    const svg = shape('svg', {}, ...heads, this.#scene);
    container.replaceChildren(svg);
    this.container = container;
    this.#viewport = new Viewport(svg, this.#scene, (target) => {
      const tile = this.#tiles.get(target.closest('.node'));
      return tile && { click: () => onClick(tile.node), drag: (by) => drag(tile, by) };
    });
    svg.addEventListener('pointerover', ({ target }) => {
      this.#highlight(this.#tiles.get(/** @type {Element} */ (target).closest('.node')));
    });
    svg.addEventListener('pointerleave', () => this.#highlight(undefined));
  }

  /** @param {Picture} picture */
  show({ nodes, edges }) {
    this.container.ariaLabel = `A graph of ${nodes.map(({ label }) => label.split('\n')[0]).join(', ')}`;
    const tiles = nodes.map(tileOf);
    const byId = new Map(tiles.map((tile) => [tile.node.id, tile]));
    /** @type {Arrow[]} */
    const arrows = [];
    // Edges with a label come last, so that no other edge is drawn over it.
    for (const { source, target, label, isEvent } of edges.toSorted((a, b) => a.label.length - b.label.length)) {
      const [from, to] = [byId.get(source), byId.get(target)];
      if (!from || !to) continue;
      const parts = [shape('path', {}), ...(label ? [shape('text', {}, label)] : [])];
      const arrow = { from, to, isEvent, bends: [], shape: shape('g', { class: isEvent ? 'edge event' : 'edge' }, ...parts) };
      for (const list of [arrows, from.arrows, to.arrows]) list.push(arrow);
    }
    layOut(tiles, arrows, this.#viewport.size);
    for (const tile of tiles) place(tile);

    this.#tiles = new Map(tiles.map((tile) => [tile.shape, tile]));
    this.#scene.replaceChildren();
    for (const part of [...arrows, ...tiles]) this.#scene.append(part.shape);
    this.#highlight(undefined);
    this.#viewport.fit(bounds([...tiles, ...arrows.flatMap(({ bends }) => bends)]));
  }

  /** Fades all but `tile`, its edges and its neighbours. @param {Tile | undefined} tile */
  #highlight(tile) {
    for (const near of this.#scene.querySelectorAll('.near')) near.classList.remove('near');
    this.#scene.classList.toggle('faded', tile !== undefined);
    if (!tile) return;
    const neighbours = tile.arrows.flatMap(({ from, to }) => [from, to]);
    for (const part of [tile, ...tile.arrows, ...neighbours]) part.shape.classList.add('near');
  }
}

/** @param {Tile} tile @param {Point} by */
function drag(tile, by) {
  tile.x += by.x;
  tile.y += by.y;
  for (const arrow of tile.arrows) arrow.bends = [];
  place(tile);
}

module.exports = { Drawing };
