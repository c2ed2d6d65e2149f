'use strict';
// Loads a library from the texts that the driver is given.
const { outside } = require('./outside');
const { addGlobals, standInFor } = require('./stand-ins');

/** @typedef {{ prologue: string, text: string, isModule: boolean, targets: Record<string, number> }} File */

class Loader {
  /** @type {Function[]} */
  #compiled = [];
  /** @type {{ exports: any, require: Function }[]} */
  #modules = [];
  hasStandIns = false;

  /** @param {File[]} files */
  constructor(files) {
    this.files = files;
    let line = 2;
    /** Each file is evaluated under line numbers of its own, since those are all that tells where a function is from. */
    this.firstLines = files.map(({ text }) => {
      const first = line;
      line += text.split(/[\r\n\u2028\u2029]/).length + 1;
      return first;
    });
    if (files.length > 0) Object.assign(globalThis, { global: globalThis, console: new Proxy({}, { get: () => () => {} }) });
  }

  /** The exports of the first file, untouched by earlier calls. @param {boolean} asNamespace @returns {any} */
  loadAfresh(asNamespace) {
    this.#modules = [];
    try {
      return asNamespace ? this.#import(this.#require(0), 0) : this.#require(0);
    } catch (error) {
      if (this.hasStandIns) throw error;
      this.hasStandIns = true;
      addGlobals();
      return this.loadAfresh(asNamespace);
    }
  }

  /** @param {number} index @returns {any} */
  #require(index) {
    if (this.#modules[index]) return this.#modules[index].exports;
    const { prologue, text, targets } = this.files[index];
    const load = (/** @type {string} */ specifier) => {
      if (Object.hasOwn(targets, specifier)) return this.#require(targets[specifier]);
      if (this.hasStandIns) return standInFor(specifier);
      outside.isTouched = true;
      throw new Error(`there is no '${specifier}' in the sandbox`);
    };
    const head = `${'\n'.repeat(this.firstLines[index] - 2)}(function (exports, require, module, __filename, __dirname, $import) {${prologue}\n`;
    // oxlint-disable-next-line no-eval
    this.#compiled[index] ??= (0, eval)(`${head}${text.replace(/^#!/, '//')}\n})`);
    const module = (this.#modules[index] = { exports: {}, require: load });
    this.#compiled[index].call(module.exports, module.exports, load, module, '', '', (/** @type {string} */ it) => this.#import(load(it), targets[it]));
    return module.exports;
  }

  /** @param {any} exported @param {number | undefined} index */
  #import(exported, index) {
    return index !== undefined && this.files[index].isModule ? exported : { __proto__: Object(exported), default: exported };
  }
}

module.exports = { Loader };
