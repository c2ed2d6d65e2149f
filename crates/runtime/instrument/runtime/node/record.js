'use strict';
// Records a run under Node. The binary takes the entries from a socket, and writes the file.

const { writeSync } = require('node:fs');
const { intrinsics } = require('../tape/intrinsics.js');
const { record } = require('../tape/recorder.js');

/** @param {number} channel */
function recordTo(channel) {
  let hasEnded = false;
  /** @param {Uint8Array} piece */
  const send = (piece) => {
    if (hasEnded) return;
    for (let sent = 0; sent < piece.length; ) sent += writeSync(channel, piece, sent);
  };
  const fatal = [process.kill, process.abort, Reflect.get(process, 'reallyExit')];
  const { flush, interval, uncaught } = record({ send, now: performance.now.bind(performance), intrinsics: intrinsics(require), fatal });
  // A signal that ends an idle program finds nothing unsent.
  setInterval(flush, interval).unref();
  return {
    /** @param {unknown} thrown */
    uncaught(thrown) {
      uncaught(thrown);
      flush();
    },
    end() {
      flush();
      hasEnded = true;
    },
  };
}

module.exports = { recordTo };
