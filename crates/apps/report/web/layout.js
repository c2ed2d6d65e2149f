'use strict';
// Places the nodes of a graph, with callers to the left of their callees.
//
// A small graph is drawn in layers, by Sugiyama's method: break the cycles, give each node a layer, order each layer so
// that few edges cross, and move each node towards its neighbours. A large graph is drawn as a grid.

/** @import { Box, Link, Size } from './report' */

/** With more edges, layers grow too wide to read. */
const MOST_LAYERED_EDGES = 70;
/** Below this scale, labels cannot be read. */
const LEAST_LEGIBLE_SCALE = 0.4;
const LAYER_GAP = 110;
const COLUMN_GAP = 40;
const ROW_GAP = 10;
const SWEEPS = 8;

/**
 * Sets the centre of each box, and the points that each link passes.
 * @param {Box[]} boxes @param {Link[]} links @param {Size} view
 */
function layOut(boxes, links, view) {
  if (links.length <= MOST_LAYERED_EDGES) {
    placeInLayers(boxes, links);
    const { width, height } = bounds(boxes);
    if (Math.min(view.width / width, view.height / height) >= LEAST_LEGIBLE_SCALE) return;
  }
  for (const link of links) link.bends = [];
  placeInGrid(boxes, links, view);
}

/** The smallest box around some boxes. @param {Box[]} boxes @returns {Box} */
function bounds(boxes) {
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const { x, y, width, height } of boxes) {
    [left, right] = [Math.min(left, x - width / 2), Math.max(right, x + width / 2)];
    [top, bottom] = [Math.min(top, y - height / 2), Math.max(bottom, y + height / 2)];
  }
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}

/**
 * The boxes that nothing else calls come first, and then what they reach.
 * @param {Box[]} boxes
 * @param {Link[]} links
 */
function breadthFirst(boxes, links) {
  const callees = new Map(boxes.map((box) => [box, /** @type {Box[]} */ ([])]));
  const calls = links.filter(({ from, to }) => from !== to);
  for (const { from, to } of calls) callees.get(from)?.push(to);
  const called = new Set(calls.map(({ to }) => to));
  const order = new Set(boxes.filter((box) => !called.has(box) && callees.get(box)?.length));
  for (const box of order) {
    for (const callee of callees.get(box) ?? []) order.add(callee);
  }
  return [...new Set([...order, ...boxes])];
}

/** Fills the view column by column. @param {Box[]} boxes @param {Link[]} links @param {Size} view */
function placeInGrid(boxes, links, view) {
  const order = breadthFirst(boxes, links);
  const rowHeight = order.reduce((most, box) => Math.max(most, box.height), 0) + ROW_GAP;
  const totalWidth = order.reduce((sum, box) => sum + box.width + 2 * COLUMN_GAP, 0);
  const rows = Math.ceil(Math.sqrt((totalWidth * view.height) / (rowHeight * view.width)));
  const columns = [];
  for (let first = 0; first < order.length; first += rows) columns.push(order.slice(first, first + rows));
  for (const [index, box] of order.entries()) box.y = (index % rows) * rowHeight;
  spreadColumns(columns, COLUMN_GAP);
}

/** Aligns each column on its left. A bend gets the width of its column. @param {Box[][]} columns @param {number} gap */
function spreadColumns(columns, gap) {
  let left = 0;
  for (const column of columns) {
    const width = column.reduce((most, box) => Math.max(most, box.width), 0);
    for (const box of column) {
      box.width ||= width;
      box.x = left + box.width / 2;
    }
    left += width + gap;
  }
}

/** @param {Box[]} boxes @param {Link[]} links */
function placeInLayers(boxes, links) {
  const depths = assignLayers(breadthFirst(boxes, links), links);
  /** @type {Box[][]} */
  const layers = [];
  for (const [box, depth] of depths) (layers[depth] ??= []).push(box);

  // A link has a bend in each layer that it crosses, so that it runs between the boxes there.
  /** @type {Map<Box, Box[]>} */
  const neighbours = new Map(boxes.map((box) => [box, []]));
  for (const link of links) {
    const [start, end] = [depths.get(link.from) ?? 0, depths.get(link.to) ?? 0];
    if (start === end) continue;
    const direction = Math.sign(end - start);
    for (let depth = start + direction; depth !== end; depth += direction) {
      const bend = { x: 0, y: 0, width: 0, height: 0 };
      (layers[depth] ??= []).push(bend);
      neighbours.set(bend, []);
      link.bends.push(bend);
    }
    const chain = [link.from, ...link.bends, link.to];
    for (const [index, next] of chain.slice(1).entries()) {
      neighbours.get(next)?.push(chain[index]);
      neighbours.get(chain[index])?.push(next);
    }
  }

  const columns = layers.filter(Boolean);
  spreadColumns(columns, LAYER_GAP);
  for (const column of columns) stack(column, () => 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isForward = sweep % 2 === 1;
    for (const column of isForward ? columns : columns.toReversed()) {
      // Each box wants the mean height of its neighbours in the layer that this sweep has just placed.
      const wanted = new Map(column.map((box) => {
        const placed = (neighbours.get(box) ?? []).filter((other) => other.x < box.x === isForward);
        return [box, placed.length > 0 ? mean(placed.map(({ y }) => y)) : box.y];
      }));
      const wish = (/** @type {Box} */ box) => wanted.get(box) ?? 0;
      column.sort((a, b) => wish(a) - wish(b));
      stack(column, wish);
    }
  }
}

/** Every link leads to a later layer, unless it closes a cycle. @param {Box[]} boxes @param {Link[]} links */
function assignLayers(boxes, links) {
  const [seen, postorder] = [new Set(), /** @type {Box[]} */ ([])];
  /** @param {Box} box */
  function visit(box) {
    if (seen.has(box)) return;
    seen.add(box);
    for (const { from, to } of links) {
      if (from === box) visit(to);
    }
    postorder.push(box);
  }
  for (const box of boxes) visit(box);

  const forward = links.filter(({ from, to }) => postorder.indexOf(from) > postorder.indexOf(to));
  const depths = new Map(boxes.map((box) => [box, 0]));
  const depth = (/** @type {Box} */ box) => depths.get(box) ?? 0;
  for (const box of postorder.toReversed()) {
    for (const { from, to } of forward) {
      if (from === box) depths.set(to, Math.max(depth(to), depth(box) + 1));
    }
  }
  // A box with more callees than callers moves next to its nearest callee, which shortens the links.
  for (const box of postorder) {
    const callees = forward.filter(({ from }) => from === box).map(({ to }) => depth(to));
    if (callees.length > forward.filter(({ to }) => to === box).length) depths.set(box, Math.min(...callees) - 1);
  }
  return depths;
}

/**
 * Puts each box as near to its wanted height as the order allows. Boxes that would overlap are pooled into one run,
 * which lies at the mean of what they want.
 * @param {Box[]} column @param {(box: Box) => number} wanted
 */
function stack(column, wanted) {
  /** `shift` is how far a run lies from where it would be if the column were packed tightly. */
  const runs = /** @type {{ boxes: Box[], shift: number }[]} */ ([]);
  let top = 0;
  for (const box of column) {
    const wish = wanted(box);
    box.y = top + box.height / 2;
    top += box.height + ROW_GAP;
    let run = { boxes: [box], shift: wish - box.y };
    for (let last = runs.at(-1); last && last.shift > run.shift; last = runs.at(-1)) {
      const boxes = [...last.boxes, ...run.boxes];
      run = { boxes, shift: (last.shift * last.boxes.length + run.shift * run.boxes.length) / boxes.length };
      runs.pop();
    }
    runs.push(run);
  }
  for (const { boxes, shift } of runs) {
    for (const box of boxes) box.y += shift;
  }
}

/** @param {number[]} numbers */
const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

module.exports = { bounds, layOut };
