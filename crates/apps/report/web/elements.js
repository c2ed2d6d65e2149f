'use strict';
// Builds elements. What comes from the analyzed program only ever becomes a text node.

/** @import { Place, Report } from './report' */

const PAGE = 100;
/** How much of a minified line is shown on either side of a mark. */
const REACH = 200;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {number} number @param {string} noun */
const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {object} properties @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A long list grows on request. @template T @param {T[]} items @param {(item: T) => Node} show @returns {Node[]} */
function paged(items, show) {
  const rest = items.slice(PAGE);
  const more = element('button', { onclick: () => more.replaceWith(...paged(rest, show)) }, `Show more of ${rest.length}`);
  return [...items.slice(0, PAGE).map(show), ...(rest.length > 0 ? [more] : [])];
}

/** @param {Report} report @param {Place} place */
const address = (report, [file, line, column]) => `${report.files[file].path}:${line}:${column}`;

/**
 * The lines from `first` to `last`, with a mark on the first line of `place`.
 * @param {Report} report
 * @param {Place} place
 * @param {number} first
 * @param {number} last
 */
function excerpt(report, [index, line, column, endLine, endColumn], first, last) {
  const file = report.files[index];
  file.lines ??= file.text.split(/\r\n|[\n\r\u2028\u2029]/);
  const skipped = Math.max(first - 1, 0);
  return element('pre', {}, ...file.lines.slice(skipped, last).map((text, offset) => {
    const [number, from] = [skipped + offset + 1, column - 1];
    const to = Math.min(endLine === line ? endColumn - 1 : text.length, from + REACH);
    const parts = number === line
      ? [text.slice(Math.max(from - REACH, 0), from), element('mark', {}, text.slice(from, to)), text.slice(to, to + REACH)]
      : [text.slice(0, 2 * REACH)];
    const row = element('div', {}, ...parts);
    row.dataset.line = String(number);
    return row;
  }));
}

module.exports = { address, byId, count, element, excerpt, paged };
