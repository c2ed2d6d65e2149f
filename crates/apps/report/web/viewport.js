'use strict';
// Pans and zooms a drawing with the mouse or with fingers, and tells a click on a node from a drag.

/** @import { Box, Point } from './report' */

const MARGIN = 24;
const LARGEST_FIT = 1.2;
const LARGEST_SCALE = 3;
const SMALLEST_SCALE = 0.01;
/** A pointer that moves by fewer pixels has clicked. */
const CLICK_SLOP = 4;

/** What to do when the user clicks or drags a node. @typedef {{ click(): void, drag(by: Point): void }} Handle */

class Viewport {
  #offset = { x: 0, y: 0 };
  #scale = 1;
  /** Where each pointer that is down was last seen. @type {Map<number, Point>} */
  #pointers = new Map();
  /** The node under the first pointer. @type {Handle | undefined} */
  #held;
  #travelled = 0;

  /** @param {SVGSVGElement} svg @param {SVGGElement} scene @param {(target: Element) => Handle | undefined} handleOf */
  constructor(svg, scene, handleOf) {
    this.svg = svg;
    this.scene = scene;
    svg.addEventListener('wheel', (event) => {
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
      this.#zoom(this.#pointOf(event), Math.exp(-pixels / 500));
    }, { passive: false });
    svg.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      const isFirst = this.#pointers.size === 0;
      this.#held = isFirst ? handleOf(/** @type {Element} */ (event.target)) : undefined;
      this.#travelled = 0;
      this.#pointers.set(event.pointerId, this.#pointOf(event));
      svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener('pointermove', (event) => this.#move(event));
    svg.addEventListener('pointercancel', (event) => this.#pointers.delete(event.pointerId));
    svg.addEventListener('pointerup', (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#travelled < CLICK_SLOP) this.#held?.click();
    });
  }

  get size() {
    const { width, height } = this.svg.getBoundingClientRect();
    return { width: Math.max(width, 4 * MARGIN), height: Math.max(height, 4 * MARGIN) };
  }

  /** Shows all of `box`, in the middle. @param {Box} box */
  fit(box) {
    const { width, height } = this.size;
    this.#scale = Math.min((width - 2 * MARGIN) / box.width, (height - 2 * MARGIN) / box.height, LARGEST_FIT);
    this.#offset = { x: width / 2 - box.x * this.#scale, y: height / 2 - box.y * this.#scale };
    this.#apply();
  }

  /** @param {MouseEvent} event */
  #pointOf(event) {
    const { left, top } = this.svg.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const now = this.#pointOf(event);
    const other = [...this.#pointers.values()].find((point) => point !== before);
    this.#pointers.set(event.pointerId, now);
    this.#travelled += distance(before, now);
    if (other) {
      this.#zoom(other, distance(now, other) / Math.max(distance(before, other), 1));
    } else if (!this.#held) {
      this.#offset = { x: this.#offset.x + now.x - before.x, y: this.#offset.y + now.y - before.y };
      this.#apply();
    } else if (this.#travelled >= CLICK_SLOP) {
      this.#held.drag({ x: (now.x - before.x) / this.#scale, y: (now.y - before.y) / this.#scale });
    }
  }

  /** What lies at `fixed` stays there. @param {Point} fixed @param {number} factor */
  #zoom(fixed, factor) {
    const scale = Math.min(Math.max(this.#scale * factor, SMALLEST_SCALE), LARGEST_SCALE);
    const ratio = scale / this.#scale;
    this.#offset = { x: fixed.x + (this.#offset.x - fixed.x) * ratio, y: fixed.y + (this.#offset.y - fixed.y) * ratio };
    this.#scale = scale;
    this.#apply();
  }

  #apply() {
    this.scene.setAttribute('transform', `translate(${this.#offset.x} ${this.#offset.y}) scale(${this.#scale})`);
    this.scene.classList.toggle('distant', this.#scale < 0.7);
  }
}

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

module.exports = { Viewport };
