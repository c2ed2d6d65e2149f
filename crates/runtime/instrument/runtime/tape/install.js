'use strict';
// Sets up the global through which code reaches the recorder or the player.

function installTape() {
  const { globals, lookups } = require('./heap.js');
  const isMirrored = Boolean(require('./head.js').mirror);
  const operations = { globals, isMirrored, ...lookups(), ...require('./loads.js'), ...require('./births.js'), ...require('./calls.js'), ...require('./facades.js') };
  // As a prototype, it keeps the layout in which the engine takes its functions for constants.
  Object.defineProperty(globalThis, '__pT', { value: Object.setPrototypeOf(require('./clock.js'), operations) });
}

module.exports = { installTape };
