'use strict';
// What the built-in analyses share: one number for a site of any script, and the way back to the binary.

const { renameSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { rangeOf, siteOf } = require('../scripts.js');
const state = require('../state.js');

const { stringify } = JSON;
const IDS_PER_SCRIPT = 2 ** 26;

/** @typedef {{ file: string, range: number[], kind: string }} Place */

/** @param {number} iid @param {number} [sid] By default, that of the current event. */
const keyOf = (iid, sid = state.sid) => sid * IDS_PER_SCRIPT + iid;

/** @param {number} key @returns {[sid: number, iid: number]} */
const split = (key) => [Math.floor(key / IDS_PER_SCRIPT), key % IDS_PER_SCRIPT];

/** Nothing for a site in the text of `eval`. @param {number} key @returns {Place | undefined} */
function placeOf(key) {
  const [sid, iid] = split(key);
  const [table, range] = [state.tables[sid], rangeOf(sid, iid)];
  return range && !table.evaluatedAt ? { file: table.file, range, kind: siteOf(sid, iid)?.[4] ?? '' } : undefined;
}

/** The name of the function at a site, for a message. @param {number} key */
function nameOf(key) {
  const name = siteOf(...split(key))?.[5];
  return typeof name === 'string' ? `\`${name}\`` : 'this function';
}

/** @type {Map<number, number>} */
const owners = new Map();

/** The innermost function, class or script around a site. @param {number} key */
function ownerOf(key) {
  let owner = owners.get(key);
  if (owner === undefined) owners.set(key, (owner = findOwner(...split(key))));
  return owner;
}

/** A function's site comes before those inside it. @param {number} sid @param {number} iid */
function findOwner(sid, iid) {
  const { sites } = state.tables[sid];
  const inner = sites[(iid >> 2) - 1];
  const index = sites.findLastIndex(
    (site, at) => at < (iid >> 2) - 1 && (site[4] === 'function' || site[4] === 'class') && (site[2] - inner[2] || site[3] - inner[3]) >= 0,
  );
  return keyOf(4 * (Math.max(index, 0) + 1), sid);
}

/** @param {unknown} value */
const typeOf = (value) => (value === null ? 'null' : typeof value);

/** @param {string} name @param {unknown} result */
function deliver(name, result) {
  const file = path.join(__dirname, '../results', `${name}.json`);
  writeFileSync(`${file}.part`, stringify(result));
  renameSync(`${file}.part`, file);
}

/** @typedef {{ isWarning: boolean, at: number, message: string, related: [key: number, message: string][] }} Finding */

/** @param {string} name @param {Finding[]} findings */
function deliverFindings(name, findings) {
  const placed = findings.map(({ isWarning, at, message, related }) => ({
    isWarning,
    message,
    place: placeOf(at),
    related: related.map(([key, text]) => [placeOf(key), text]).filter(([place]) => place),
  }));
  deliver(name, placed.filter(({ place }) => place));
}

module.exports = { deliver, deliverFindings, keyOf, nameOf, ownerOf, placeOf, typeOf };
