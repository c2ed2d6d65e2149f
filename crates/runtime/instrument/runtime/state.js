'use strict';
// What the parts of the runtime share.

/**
 * @typedef {[line: number, column: number, endLine: number, endColumn: number, kind: string, detail?: string | number[]]} Site
 */
/** @typedef {{ file: string, source: string, sites: Site[], evaluatedAt?: [sid: number, iid: number] }} Table */
/** @typedef {{ code: string, table: Table }} Instrumented */
/**
 * @typedef {(text: string, form: 'evaluated' | 'function', at: [sid: number, iid: number]) => Instrumented & { sid: number } | undefined} Instrumenter
 */

const state = {
  /** The script whose event is being reported. */
  sid: 0,
  /** Each script by its sid. @type {Record<number, Table>} */
  tables: Object.create(null),
  /**
   * The callbacks of all loaded analyses, combined. A callback that no analysis has is missing.
   * @type {Record<string, Function | undefined>}
   */
  callbacks: Object.setPrototypeOf({}, null),
  /** What the runtime itself does after the analyses' callbacks. @type {Record<string, Function | undefined>} */
  closing: {},
  /** Whether an analysis takes the place where a callee was defined, which is costly to find. */
  needsDefinitions: false,
  /** Whether an analysis takes the function in `functionEnter`. */
  tracksCallee: false,
  /** This stays false where the host cannot tell a proxy from an object. @type {(value: unknown) => boolean} */
  isProxy: () => false,
  /** The function that instrumented code is about to call. @type {unknown} */
  callee: undefined,
  /** The receiver and the arguments of that call, which the host may call back. @type {unknown} */
  base: undefined,
  /** @type {unknown[]} */
  args: [],
  /** Rewrites the text of `eval`, where there is something to do it. @type {Instrumenter | undefined} */
  instrument: undefined,
};

module.exports = state;
