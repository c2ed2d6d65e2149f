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

/** @param {Settings} settings @param {string} text @param {string} form @param {string} [file] */
function ask({ binary, channel, hooks, patterns, counter }, text, form, file = '') {
  const sid = add(counter, 0, 1) + 1;
  const input = stringify({ __proto__: null, sid, hooks, patterns, file, form, text });
  const answer = channel === null ? execFileSync(binary, ['instrument-text'], { input, maxBuffer: Infinity }).subarray(4) : exchange(channel, input);
  const { code, table, remark } = parse(answer.toString());
  if (remark) console.error(remark);
  return code === null ? undefined : { sid, code, table };
}

/**
 * Gives `source` itself if the file is not selected or does not parse.
 * @param {Settings} settings @param {string} file @param {boolean} isModule @param {string} source @returns {string}
 */
const instrumentFile = (settings, file, isModule, source) => ask(settings, source, isModule ? 'module' : 'commonJs', file)?.code ?? source;

module.exports = { exchange, instrumentEvaluated: ask, instrumentFile };
