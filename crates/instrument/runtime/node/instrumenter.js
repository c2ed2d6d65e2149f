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

/** @param {Settings} settings @param {string} input */
function exchange({ binary, channel }, input) {
  if (channel === null) return execFileSync(binary, ['instrument-text'], { input, maxBuffer: Infinity }).subarray(4);
  writeFileSync(channel, input);
  return receive(channel, receive(channel, 4).readUInt32LE());
}

/** @param {Settings} settings @param {string} text @param {string | null} file @param {boolean} isModule */
function ask(settings, text, file, isModule) {
  const { hooks, patterns, counter } = settings;
  const sid = add(counter, 0, 1) + 1;
  const question = stringify({ __proto__: null, sid, hooks, patterns, file, isModule, text });
  const { code, table, remark } = parse(exchange(settings, `${question}\n`).toString());
  if (remark) console.error(remark);
  return code === null ? undefined : { sid, code, table };
}

/**
 * Gives `source` itself if the file is not selected or does not parse.
 * @param {Settings} settings @param {string} file @param {boolean} isModule @param {string} source @returns {string}
 */
const instrumentFile = (settings, file, isModule, source) => ask(settings, source, file, isModule)?.code ?? source;

/** @param {Settings} settings @param {string} text */
const instrumentEvaluated = (settings, text) => ask(settings, text, null, false);

module.exports = { instrumentEvaluated, instrumentFile };
