'use strict';
// Asks the Pellucid binary to instrument a text; src/service.rs is the other side. The main thread and the
// thread of the module loader each have a copy of this module and a channel, and share the counter of scripts.

const { execFileSync } = require('node:child_process');
const { readSync, writeFileSync } = require('node:fs');

const { parse, stringify } = JSON;
const { add } = Atomics;

/**
 * @typedef {object} Settings
 * @property {string} binary
 * @property {number | null} channel A file descriptor.
 * @property {object} patterns
 * @property {string} hooks
 * @property {Int32Array} counter
 */

/** @param {number} channel @param {number} size */
function receive(channel, size) {
  const bytes = Buffer.allocUnsafe(size);
  for (let filled = 0; filled < size; ) {
    const count = readSync(channel, bytes, filled, size - filled, null);
    if (count === 0) throw new Error('Pellucid has ended, so no more code can be instrumented');
    filled += count;
  }
  return bytes;
}

/** @param {number} channel @param {string} question */
function exchange(channel, question) {
  writeFileSync(channel, `${question}\n`);
  return receive(channel, receive(channel, 4).readUInt32LE());
}

/**
 * @param {Settings} settings
 * @param {object} question It has no prototype, so that the program's `toJSON` stays out.
 */
function ask({ binary, channel }, question) {
  const input = stringify(question);
  const answer = channel === null ? execFileSync(binary, ['instrument-text'], { input, maxBuffer: Infinity }).subarray(4) : exchange(channel, input);
  return parse(answer.toString());
}

/**
 * Gives nothing if the text is to run as it is.
 * @param {Settings} settings @param {string} text @param {string} form @param {string} [file]
 * @returns {{ sid: number, code: string, form: string, table: import('../state.js').Table } | undefined}
 */
function instrument(settings, text, form, file = '') {
  const sid = add(settings.counter, 0, 1) + 1;
  const answer = ask(settings, { __proto__: null, sid, hooks: settings.hooks, patterns: settings.patterns, file, form, text });
  if (answer.error) throw new SyntaxError(answer.error); // node-do-not-add-exception-line
  if (answer.remark) console.error(answer.remark);
  return answer.code === null ? undefined : { ...answer, sid };
}

/**
 * The file that `check` takes a request for.
 * @param {Settings} settings
 * @param {string} importer
 * @param {string} specifier
 * @param {boolean} isImport
 * @returns {string | null}
 */
const resolveLeniently = (settings, importer, specifier, isImport) => ask(settings, { __proto__: null, importer, specifier, isImport }).file;

/** @param {string} file */
const needsTranslation = (file) => /\.([cm]?ts|[jt]sx)$/.test(file);

module.exports = { exchange, instrument, needsTranslation, resolveLeniently };
