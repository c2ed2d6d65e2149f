'use strict';
// Node loads this before the program. It loads the analyses, and has each file instrumented as it is loaded.

const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { types } = require('node:util');
const { compileFunction } = require('node:vm');
const { isMainThread } = require('node:worker_threads');

/**
 * Written by `pellucid run` beside the runtime.
 * @typedef {object} Config
 * @property {string} binary
 * @property {string[]} builtIns
 * @property {string[]} analyses
 * @property {Record<string, string>} parameters
 * @property {object} patterns
 * @property {(number | null)[]} channels For the main thread, and for that of the loader.
 * @property {boolean} isModule Whether the entry is an ES module.
 */

const root = path.dirname(__dirname);

/** Whatever its package says. @param {string} file @param {string} text */
function runAsCommonJs(file, text) {
  const parameters = ['exports', 'require', 'module', '__filename', '__dirname'];
  const own = { exports: {} };
  compileFunction(text, parameters, { filename: file }).call(own.exports, own.exports, Module.createRequire(file), own, file, path.dirname(file));
}

/** @param {Config} config */
function loadAnalyses({ builtIns, analyses, parameters }) {
  const { api, connect } = require('../api.js');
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

/** @param {Config} config */
function instrumentOnLoad({ binary, channels, patterns, isModule }) {
  const { instrumentEvaluated, instrumentFile } = require('./instrumenter.js');
  const state = require('../state.js');
  const hooks = require('../api.js').hooks().join();
  const settings = { binary, channel: channels[0], patterns, hooks, counter: new Int32Array(new SharedArrayBuffer(4)) };
  // A program that evaluates in a loop mostly evaluates the same text.
  /** @type {Record<string, ReturnType<typeof instrumentEvaluated>>} */
  const evaluated = Object.create(null);
  state.instrument = (text) => (evaluated[text] ??= instrumentEvaluated(settings, text));

  // The loader's thread takes time to start, so it waits until there may be an ES module.
  let hasLoader = false;
  const startLoader = () => {
    if (!hasLoader) Module.register(pathToFileURL(path.join(__dirname, 'loader.mjs')), { data: { ...settings, channel: channels[1] } });
    hasLoader = true;
  };
  if (isModule) startLoader();

  const prototype = /** @type {any} */ (Module.prototype);
  const compile = prototype._compile;
  prototype._compile = function (/** @type {string} */ source, /** @type {string} */ file, /** @type {string} */ format) {
    if (/\bimport\b/.test(source) && /\bimport\s*\(|^\s*import\b/m.test(source)) startLoader();
    const code = instrumentFile(settings, file, format === 'module', source);
    return compile.call(this, code, file, format);
  };
}

/** Lets an analysis with `onReady` hold the program back. @param {Function} onReady */
function startWhenReady(onReady) {
  const loader = /** @type {any} */ (Module);
  const { runMain } = loader;
  let waiting = require('../api.js').analyses.filter((analysis) => analysis.onReady).length;
  loader.runMain = (/** @type {unknown} */ entry) => {
    loader.runMain = runMain;
    onReady(() => --waiting === 0 && runMain(entry));
  };
}

function start() {
  /** @type {Config} */
  const config = JSON.parse(fs.readFileSync(path.join(root, 'config.json'), 'utf8'));
  const state = require('../state.js');
  state.isProxy = types.isProxy;
  require('../install.js').install();
  loadAnalyses(config);
  instrumentOnLoad(config);
  if (state.callbacks.onReady) startWhenReady(state.callbacks.onReady);

  // Last of all the listeners, so that it sees what those of the program do.
  const { emit } = process;
  Object.defineProperty(process, 'emit', {
    configurable: true,
    writable: true,
    value(/** @type {any[]} */ ...args) {
      const result = Reflect.apply(emit, this, args);
      if (args[0] === 'exit') state.callbacks.endExecution?.();
      return result;
    },
  });
  process.setSourceMapsEnabled(true);
  process.execArgv.length = 0;
  for (const file of Object.keys(require.cache)) delete require.cache[file];
}

if (isMainThread) start();
