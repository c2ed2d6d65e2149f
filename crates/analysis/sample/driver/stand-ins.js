'use strict';
// Stand-ins for Node's modules and globals, which let a library finish loading. They do nothing.
const { outside } = require('./outside');

const standIns = new WeakSet();

/** It has every property, and can be called and extended. @param {object} [members] @returns {any} */
function standIn(members) {
  const target = Object.assign(function () {}, members);
  const proxy = new Proxy(target, {
    get(_, name) {
      if (name === Symbol.toPrimitive) return () => '';
      outside.isConsulted ||= name === Symbol.iterator || name === 'length';
      if (name === Symbol.iterator) return [][Symbol.iterator].bind([]);
      if (typeof name === 'symbol' || name === 'then' || name === '__esModule' || name in target) return Reflect.get(target, name);
      Reflect.set(target, name, standIn());
      return Reflect.get(target, name);
    },
    apply() {
      outside.isConsulted = true;
      return standIn();
    },
    ownKeys() {
      outside.isConsulted = true;
      return Reflect.ownKeys(target);
    },
  });
  standIns.add(proxy).add(target.prototype);
  return proxy;
}

/** What libraries build their API with. @type {Record<string, object>} */
const MEMBERS = {
  util: {
    inherits: (/** @type {Function} */ heir, /** @type {Function} */ base) => {
      Object.setPrototypeOf(Object.assign(heir, { super_: base }).prototype, base.prototype);
    },
    deprecate: (/** @type {Function} */ original) => original,
  },
};

/** @param {string} specifier */
const standInFor = (specifier) => standIn(MEMBERS[specifier.replace(/^node:/, '')]);

function addGlobals() {
  const names = ['Buffer', 'TextDecoder', 'TextEncoder', 'URL', 'URLSearchParams', 'clearTimeout', 'setImmediate', 'setInterval', 'setTimeout'];
  Object.assign(globalThis, Object.fromEntries(names.map((name) => [name, standIn()])), { process: standIn({ env: {} }) });
}

module.exports = { addGlobals, standInFor, standIns };
