'use strict';
// The tab of the graph: search, the list of packages, the drawing, and the function that is followed.

const { Drawing } = require('./drawing');
const { address, byId, element, excerpt, paged } = require('./elements');
const { Folding } = require('./folding');

/** @import { Edge, Report } from './report' */

const LONGEST_TRAIL = 6;
const MOST_LINES = 60;

class Explorer {
  /** The functions that the user has followed, the latest last. @type {number[]} */
  #trail = [];
  /** @type {Drawing | undefined} */
  #drawing;

  /** @param {Report} report */
  constructor(report) {
    this.report = report;
    this.folding = new Folding(report);
    byId('search').addEventListener('input', () => this.#search(byId('search').value.trim().toLowerCase()));
  }

  /** @param {number[]} trail */
  follow(trail) {
    this.#trail = trail;
    this.folding.choices.clear();
    const last = trail.at(-1);
    byId('details').hidden = last === undefined;
    byId('details').replaceChildren(...(last === undefined ? [] : this.#details(last)));
    this.#redraw();
  }

  #redraw() {
    this.#drawing ??= new Drawing(byId('drawing'), ({ id, target }) => {
      if (target === undefined) this.#unfold(id, true);
      else location.hash = this.#next(target);
    });
    this.#drawing.show(this.folding.picture(this.#trail));
    byId('packages').replaceChildren(...[...this.folding.packages].toSorted(([a], [b]) => a.localeCompare(b)).map(([name, checked]) => {
      const box = element('input', { type: 'checkbox', checked, onchange: () => this.#unfold(`package ${name}`, !checked) });
      return element('label', { className: 'row' }, box, ` ${name}`);
    }));
  }

  /** @param {string} id @param {boolean} isUnfolded */
  #unfold(id, isUnfolded) {
    this.folding.choices.set(id, isUnfolded);
    this.#redraw();
  }

  /** The address of the trail that goes on to a function. @param {number} index */
  #next(index) {
    return `#graph/${[...this.#trail.filter((other) => other !== index), index].slice(-LONGEST_TRAIL).join('/')}`;
  }

  /** @param {number} index @param {string} href @param {string} note */
  #row(index, href, note = '') {
    const { name, at } = this.report.functions[index];
    const title = address(this.report, at);
    return element('a', { className: 'row', href, title }, name, element('small', {}, `${note && `[${note}] `}${title.replace(/^.*node_modules\//, '')}`));
  }

  /** Names come first, then the listeners of events, then files. @param {string} sought */
  #search(sought) {
    const { functions, files, edges } = this.report;
    const has = (/** @type {string} */ text) => sought !== '' && text.toLowerCase().includes(sought);
    const all = [...functions.keys()];
    const matches = new Set([
      ...all.filter((index) => has(functions[index].name)).toSorted((a, b) => functions[a].name.length - functions[b].name.length),
      ...edges.filter(([, , note, isEvent]) => isEvent && has(note.replace(/^\w+ /, ''))).map(([, listener]) => listener),
      ...all.filter((index) => has(files[functions[index].at[0]].path)),
    ]);
    const rows = paged([...matches], (index) => this.#row(index, `#graph/${index}`));
    byId('matches').replaceChildren(...(sought && matches.size === 0 ? [element('small', {}, 'Nothing matches.')] : rows));
  }

  /** @param {number} index */
  #details(index) {
    const { name, at } = this.report.functions[index];
    /** @param {string} title @param {0 | 1} own Which end of an edge the function is. */
    const list = (title, own) => {
      const edges = this.report.edges.filter((edge) => edge[own] === index);
      const row = (/** @type {Edge} */ [from, to, note]) => this.#row(own ? from : to, this.#next(own ? from : to), note);
      return element('div', { id: title.toLowerCase() }, element('h2', {}, `${title} (${edges.length})`), ...paged(edges, row));
    };
    return [
      element('h3', {}, name), element('small', {}, address(this.report, at)), list('Callers', 1), list('Callees', 0),
      element('h2', {}, 'Source'), excerpt(this.report, at, at[1], Math.min(at[3], at[1] + MOST_LINES)),
    ];
  }
}

module.exports = { Explorer };
