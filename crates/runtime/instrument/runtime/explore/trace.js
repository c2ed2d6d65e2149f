'use strict';
// What one run has shown: its path constraint, how it has used its inputs, and the branches that it has taken.
// crates/runtime/concolic/src/trace.rs reads it.

const state = require('../state.js');

/**
 * @typedef {'Int' | 'Real' | 'String' | 'Bool' | 'RegLan'} Sort
 * @typedef {{ sort: Sort, op: string, args: number[], value?: unknown }} Term Its `op` is one of SMT-LIB, or of concolic/src/query.rs.
 * @typedef {string | number | null} Step A field, an index, or a call.
 *
 * @typedef {object} Shadow One with none of the optional fields depends on the input in a way that is not known.
 * @property {Trace} trace It counts only in this run.
 * @property {number} [term]
 * @property {number} [path] The value is that part of the input, as it is.
 * @property {{ path: number, values: unknown[] }} [byType] The value for each type that this part of the input could have.
 *
 * @typedef {import('../shadows.js').Cell<Shadow>} Cell
 */

/** Beyond these, a run is only followed for its branches. */
const [MOST_DECISIONS, MOST_TERMS, MOST_NOTES] = [300, 5000, 200];

/** Sites get numbers as they turn up, and each is announced once. @type {Map<number | string, number>} */
const siteNumbers = new Map();
/** @type {{ file: string, iid: number, range: number[], detail: string, isBranch: boolean }[]} */
const newSites = [];

/** @param {number} iid @param {string} [detail] Tells several decisions at one place apart. */
function siteOf(iid, detail = '', sid = state.sid) {
  const key = detail ? `${sid} ${iid} ${detail}` : sid * 2 ** 26 + iid;
  let number = siteNumbers.get(key);
  if (number === undefined) {
    const table = state.tables[sid];
    const [line = 0, column = 0, endLine = 0, endColumn = 0, kind = ''] = table?.sites[(iid >> 2) - 1] ?? [];
    const isBranch = kind === 'branch' && !detail && iid % 4 === 0 && !table.evaluatedAt;
    newSites.push({ file: table?.file ?? '', iid, range: [line, column, endLine, endColumn], detail, isBranch });
    siteNumbers.set(key, (number = siteNumbers.size));
  }
  return number;
}

class Trace {
  /** @type {Term[]} */
  terms = [];
  /** @type {Step[][]} */
  paths = [];
  /**
   * A decision that has no site defines fresh variables.
   * @type {{ site: number | null, term: number, holds: boolean }[]}
   */
  decisions = [];
  /**
   * The types are a set of bits.
   * @type {{ kind: 'needs' | 'is' | 'maybe', site: number, path: number, types: number }[]}
   */
  uses = [];
  /** Pairs of inputs that were compared by reference. @type {number[][]} */
  rivals = [];
  /**
   * A text that comes from the input was held against another, or against a pattern.
   * @type {{ site: number, found: string, sought: string, flags: string | null }[]}
   */
  hints = [];
  /** Twice the site, plus one if its test held. @type {Set<number>} */
  taken = new Set();
  /** The sites where a value was made concrete. @type {Set<number>} */
  concrete = new Set();
  /** @type {Map<string, number>} */
  #numbers = new Map();

  /**
   * Gives the index of an equal item if there is one.
   * @template T
   * @param {T[]} list
   * @param {string} kind
   * @param {T} item
   */
  #intern(list, kind, item) {
    const key = kind + JSON.stringify(item);
    if (!this.#numbers.has(key)) this.#numbers.set(key, list.push(item) - 1);
    return /** @type {number} */ (this.#numbers.get(key));
  }

  get isFull() {
    return this.decisions.length >= MOST_DECISIONS || this.terms.length >= MOST_TERMS;
  }

  /** @param {Step[]} steps */
  path(steps) {
    return this.#intern(this.paths, 'path', steps);
  }

  /** @param {Sort} sort @param {string} op @param {number[]} args */
  term(sort, op, ...args) {
    return this.#intern(this.terms, 'term', { sort, op, args });
  }

  /** @param {Sort} sort @param {string} op @param {unknown} value */
  leaf(sort, op, value) {
    return this.#intern(this.terms, 'term', { sort, op, args: [], value });
  }

  /** @param {Sort} sort */
  fresh(sort) {
    return this.leaf(sort, 'fresh', this.terms.length);
  }

  /** @param {number | null} site @param {number} term @param {boolean} holds */
  decide(site, term, holds) {
    if (!this.isFull) this.#intern(this.decisions, 'decision', { site, term, holds });
  }

  /** @param {Trace['uses'][0]['kind']} kind @param {number} site @param {number} path @param {number} types */
  use(kind, site, path, types) {
    if (this.uses.length < MOST_NOTES || kind === 'needs') this.#intern(this.uses, 'use', { kind, site, path, types });
  }

  /** @param {number} site @param {string} found @param {string | RegExp} sought */
  hint(site, found, sought) {
    const [text, flags] = typeof sought === 'string' ? [sought, null] : [sought.source, sought.flags];
    if (this.hints.length < MOST_NOTES && found.length < 1000) this.#intern(this.hints, 'hint', { site, found, sought: text, flags });
  }

  toJSON() {
    return { ...this, taken: [...this.taken], concrete: [...this.concrete], newSites: newSites.splice(0) };
  }
}

/** Between runs, there is a trace that nobody reads. */
const current = { trace: new Trace() };

module.exports = { Trace, current, siteOf };
