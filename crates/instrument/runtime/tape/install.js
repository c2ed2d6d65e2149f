'use strict';
// Sets up the global through which code reaches the recorder or the player.

function installTape() {
  const { globals } = require('./heap.js');
  const operations = { globals, ...require('./loads.js'), ...require('./births.js'), ...require('./calls.js'), ...require('./facades.js') };
  // As a prototype, it keeps the layout in which the engine takes its functions for constants.
  Object.defineProperty(globalThis, '__pT', { value: Object.create(operations) });
}

module.exports = { installTape };
