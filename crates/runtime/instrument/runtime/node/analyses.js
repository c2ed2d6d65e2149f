'use strict';
// Sets up the runtime under Node, and loads the analyses.

const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { types } = require('node:util');
const { compileFunction } = require('node:vm');
const { analyses: loaded, api, connect } = require('../api.js');
const state = require('../state.js');

/**
 * Written by the binary beside the runtime.
 * @typedef {object} Config
 * @property {string} binary
 * @property {string[]} builtIns
 * @property {string[]} analyses
 * @property {Record<string, string>} parameters
 * @property {object} patterns
 * @property {(number | null)[]} channels For the main thread, for that of the loader, and for the entries of a recording.
 * @property {boolean} isModule Whether the entry is an ES module.
 */

/** Runs a file as CommonJS, whatever its package says. @param {string} file @param {string} text */
function runAsCommonJs(file, text) {
  const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
  const own = { exports: {} };
  compileFunction(text, parameters, { filename: file }).call(own.exports, own.exports, Module.createRequire(file), own, file, path.dirname(file));
}

/** @param {Config} config */
function loadAnalyses({ builtIns, analyses, parameters }) {
  api.initParams = parameters;
  for (const name of builtIns) api.analysis = require(`../analyses/${name}.js`);
  for (const file of analyses) {
    // Jalangi2's own helpers come before an analysis that needs them. Here they are built in.
    const [name, text] = [path.basename(file), fs.readFileSync(file, 'utf8')];
    if (name === 'SMemory.js' || /\bsmemory\b/.test(text)) void api.smemory;
    if (!/^(SMemory|ChainedAnalyses(NoCheck)?)\.js$/.test(name)) runAsCommonJs(file, text);
  }
  connect();
}

function setUp() {
  /** @type {Config} */
  const config = JSON.parse(fs.readFileSync(path.join(__dirname, '../config.json'), 'utf8'));
  state.isProxy = types.isProxy;
  require('../install.js').install();
  loadAnalyses(config);
  return config;
}

/** Lets each analysis with `onReady` hold the start back. @param {() => void} start */
function whenReady(start) {
  let waiting = loaded.filter((analysis) => analysis.onReady).length;
  if (waiting === 0) start();
  else state.callbacks.onReady?.(() => --waiting === 0 && start());
}

module.exports = { setUp, whenReady };
