'use strict';
// Sets up the two globals: `J$` for analyses, and the one that instrumented code calls.

const { api, connect } = require('./api.js');
const events = require('./events.js');
const state = require('./state.js');
const { hideInstrumentation } = require('./functions.js');

function install() {
  Object.defineProperty(globalThis, '__pellucid', { value: events });
  Object.defineProperty(globalThis, 'J$', { value: api, writable: true, configurable: true });
  hideInstrumentation();
}

const end = () => state.callbacks.endExecution?.();

/**
 * Installs the runtime in code that was instrumented ahead of time.
 * @param {Function[]} analyses Each runs the text of one.
 */
function installWith(analyses) {
  install();
  for (const load of analyses) {
    if (/\bsmemory\b/.test(`${load}`)) void api.smemory;
    load.call(globalThis);
  }
  connect();
  const host = /** @type {any} */ (globalThis);
  if (host.process?.on) host.process.on('exit', end);
  else host.addEventListener?.('pagehide', end);
}

module.exports = { install, installWith };
