'use strict';
// Each finding in its source, with the way that its value took.

const { address, byId, element, excerpt, paged } = require('./elements');

/** @import { Finding, Place, Report } from './report' */

/** The index of the innermost function around a place, or -1. @param {Report} report @param {Place} place */
function functionAround(report, [file, line, column]) {
  const isAround = (/** @type {Place} */ at) => at[0] === file && (at[1] - line || at[2] - column) <= 0 && (at[3] - line || at[4] - column) > 0;
  return report.functions.findLastIndex(({ at }) => isAround(at));
}

/** @param {Report} report @param {Finding} finding */
function card(report, { rule, severity, message, at, related }) {
  const around = functionAround(report, at);
  const link = around < 0 ? [] : [' in ', element('a', { href: `#graph/${around}` }, report.functions[around].name)];
  return element(
    'article', { className: severity },
    element('h3', {}, element('b', {}, `${severity}[${rule}] `), message),
    element('small', {}, address(report, at), ...link),
    excerpt(report, at, at[1] - 3, at[1] + 3),
    ...related.flatMap((step) => [
      element('p', {}, `${step.message} `, element('small', {}, address(report, step.at))),
      excerpt(report, step.at, step.at[1], step.at[1]),
    ]),
  );
}

/** @param {Report} report */
function showFindings(report) {
  function show() {
    const sought = byId('filter').value.toLowerCase();
    const found = (report.findings ?? []).filter((it) => [it.severity, it.rule, address(report, it.at), it.message].join(' ').toLowerCase().includes(sought));
    byId('finding-list').replaceChildren(...(found.length > 0 ? paged(found, (it) => card(report, it)) : [element('p', {}, 'No findings.')]));
  }
  byId('filter').addEventListener('input', show);
  show();
}

module.exports = { showFindings };
