'use strict';
// Node loads this before the program. It loads the analyses, and has each file instrumented as it is loaded.

const Module = require('node:module');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { isMainThread } = require('node:worker_threads');
const { setUp, whenReady } = require('./analyses.js');

/** @param {import('./analyses.js').Config} config */
function instrumentOnLoad({ binary, channels, patterns, isModule }) {
  const { instrument, needsTranslation, resolveLeniently } = require('./instrumenter.js');
  const hooks = require('../api.js').hooks().join();
  const settings = { binary, channel: channels[0], patterns, hooks, counter: new Int32Array(new SharedArrayBuffer(4)) };
  require('../evaluate.js').instrumentEvaluatedBy((text, form) => instrument(settings, text, form));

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
    const made = instrument(settings, source, format === 'module' ? 'module' : 'commonJs', file);
    if (!needsTranslation(file)) return compile.call(this, made?.code ?? source, file, format);
    resolveAsTypeScriptDoes();
    return compile.call(this, made?.code, file, made?.form === 'module' ? 'module' : 'commonjs');
  };

  const loader = /** @type {any} */ (Module);
  let isLenient = false;
  function resolveAsTypeScriptDoes() {
    if (isLenient) return;
    isLenient = true;
    const resolve = loader._resolveFilename;
    loader._resolveFilename = function (/** @type {string} */ request, /** @type {Module | undefined} */ parent, /** @type {unknown[]} */ ...rest) {
      const found = parent && needsTranslation(parent.filename) && resolveLeniently(settings, parent.filename, request, false);
      return found || resolve.call(this, request, parent, ...rest);
    };
  }
}

function startWhenReady() {
  const loader = /** @type {any} */ (Module);
  const { runMain } = loader;
  loader.runMain = (/** @type {unknown} */ entry) => {
    loader.runMain = runMain;
    whenReady(() => runMain(entry));
  };
}

function start() {
  const config = setUp();
  const { callbacks } = require('../state.js');
  const recorder = config.channels[2] ? require('./record.js').recordTo(config.channels[2]) : undefined;
  instrumentOnLoad(config);
  if (callbacks.onReady) startWhenReady();

  // Last of all the listeners, so that it sees what those of the program do.
  const { emit } = process;
  Object.defineProperty(process, 'emit', {
    configurable: true,
    writable: true,
    value(/** @type {any[]} */ ...args) {
      if (args[0] === 'uncaughtExceptionMonitor') recorder?.uncaught(args[1]);
      const result = Reflect.apply(emit, this, args);
      if (args[0] === 'exit') {
        recorder?.end();
        callbacks.endExecution?.();
      }
      return result;
    },
  });
  process.setSourceMapsEnabled(true);
  process.execArgv.length = 0;
  for (const file of Object.keys(require.cache)) delete require.cache[file];
}

if (isMainThread) start();
