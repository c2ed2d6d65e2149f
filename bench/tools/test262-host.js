// Runs the tests that stdin lists, each in a realm of its own: first as they are, and then instrumented.
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const RUNTIME = path.resolve(__dirname, '../../crates/runtime/instrument/runtime');
const { instrument } = require('../../crates/runtime/instrument/runtime/node/instrumenter.js');

const [suite, folder, binary] = process.argv.slice(2);
const LIMIT = { timeout: 5000 };
const ALL_HOOKS = path.join(__dirname, 'all-hooks.js');

/** @type {Map<string, vm.Script>} */
const compiled = new Map();

/** @param {string} file @param {vm.Context} realm @param {(text: string) => string} wrap */
function runShared(file, realm, wrap = (text) => text) {
  if (!compiled.has(file)) compiled.set(file, new vm.Script(wrap(fs.readFileSync(file, 'utf8'))));
  return compiled.get(file)?.runInContext(realm);
}

// The files have taken the low numbers.
const counter = Int32Array.of(1_000_000);

/** As under `run`, the text of `eval` is instrumented too. @param {vm.Context} realm */
function installRuntime(realm) {
  /** @type {Record<string, { exports?: any }>} */
  const modules = {};
  /** @param {string} name */
  const load = (name) => {
    if (!modules[name]) runShared(path.join(RUNTIME, name), realm, (text) => `(function (module, require) {${text}})`)((modules[name] = {}), load);
    return modules[name].exports;
  };
  load('./install.js').install();
  runShared(ALL_HOOKS, realm, (text) => `{${text}}`);
  const patterns = { root: folder, include: [], exclude: [], dependencies: false };
  const settings = { binary, channel: null, patterns, hooks: load('./api.js').hooks().join(), counter };
  Object.assign(load('./state.js'), {
    instrument: (/** @type {string} */ text, /** @type {string} */ form) => instrument(settings, text, form),
    isProxy: require('node:util').types.isProxy,
  });
}

/** @param {(line: string) => void} print @returns {vm.Context} */
function makeRealm(print) {
  const realm = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  const evalScript = (/** @type {string} */ text) => vm.runInContext(text, realm);
  return Object.assign(realm, { print, $262: { global: realm, evalScript, createRealm: () => makeRealm(print).$262 } });
}

/** @param {string} file @param {boolean} isModule @param {vm.Context} realm */
async function evaluate(file, isModule, realm) {
  /** @type {Map<string, vm.Module>} */
  const modules = new Map();
  /** @param {string} specifier */
  const find = (specifier) => {
    const identifier = path.resolve(path.dirname(file), specifier);
    const options = { identifier, context: realm, importModuleDynamically };
    const module = modules.get(identifier) ?? new vm.SourceTextModule(fs.readFileSync(identifier, 'utf8'), options);
    modules.set(identifier, module);
    return module;
  };
  /** @type {Map<vm.Module, Promise<void>>} */
  const finished = new Map();
  /** @param {vm.Module} module */
  const finish = async (module) => {
    if (module.status === 'unlinked') await module.link(find);
    if (module.status === 'errored') throw module.error;
    // Asking V8 to evaluate a module in any other state aborts the process.
    if (module.status === 'linked') await module.evaluate(LIMIT);
  };
  /** @param {string} specifier @returns {Promise<vm.Module>} */
  async function importModuleDynamically(specifier) {
    const module = find(specifier);
    if (!finished.has(module)) finished.set(module, finish(module));
    await finished.get(module);
    return module;
  }
  if (isModule) await importModuleDynamically(file);
  else new vm.Script(fs.readFileSync(file, 'utf8'), { importModuleDynamically }).runInContext(realm, LIMIT);
}

const tick = () => new Promise((resolve) => setImmediate(resolve));

/** Gives what went wrong, if anything. @param {import('./score-test262').Test} test @param {'plain' | 'hooked'} form */
async function failureOf({ file, flags, includes, error }, form) {
  /** @type {string[]} */
  const printed = [];
  const realm = makeRealm((line) => printed.push(line));
  if (form === 'hooked') installRuntime(realm);
  const isAsync = flags.includes('async');
  const harness = flags.includes('raw') ? [] : ['assert.js', 'sta.js', ...(isAsync ? ['doneprintHandle.js'] : []), ...includes];
  try {
    for (const name of harness) runShared(path.join(suite, 'harness', name), realm);
    await Promise.race([evaluate(path.join(folder, form, file), flags.includes('module'), realm), tick().then(() => printed.push('hangs'))]);
  } catch (/** @type {any} */ thrown) {
    return error && thrown?.constructor?.name === error ? undefined : `${thrown?.constructor?.name}: ${thrown?.message}`;
  }
  if (isAsync) await tick();
  if (error) return `no ${error}`;
  return isAsync && printed[0] !== 'Test262:AsyncTestComplete' ? (printed[0] ?? 'no end') : undefined;
}

async function main() {
  process.on('unhandledRejection', () => {});
  const result = { underNode: 0, failures: /** @type {string[]} */ ([]) };
  for (const test of JSON.parse(fs.readFileSync(0, 'utf8'))) {
    if (await failureOf(test, 'plain')) continue;
    result.underNode++;
    const failure = await failureOf(test, 'hooked');
    if (failure) result.failures.push(`${test.file}: ${failure.slice(0, 160).replace(/\s+/g, ' ')}`);
  }
  console.log(JSON.stringify(result));
}

void main();
