'use strict';
// Node's streams, timers and utilities. Its other functions go by their declared signatures.

/** @param {any} stream */
function completion(stream) {
  return (/** @type {any} */ _error, /** @type {any} */ data) => {
    stream.$chunks = data;
  };
}

/** The host calls the `_hooks` of a stream as soon as it is used. @this {any} @param {any} options */
function initializeStream(options) {
  const done = completion(this);
  for (const hook of [this._construct, this._read, this._final, this._flush]) hook.call(this, done);
  for (const hook of [options.construct, options.read, options.final, options.flush]) hook.call(this, done);
  for (const hook of [this._destroy, options.destroy]) hook.call(this, $untracked(), done);
  for (const hook of [this._write, this._transform, options.write, options.transform]) {
    hook.call(this, $maybe ? this.$written : $untracked(), $string, done);
  }
  for (const hook of [this._writev, options.writev]) hook.call(this, $untracked(), done);
  this.$listeners.data.call(this, this.$chunks);
}

/** @this {any} @param {any} chunk @param {any[]} rest */
function write(chunk, ...rest) {
  if (typeof chunk === 'function') chunk();
  else this.$written = chunk;
  const callback = rest[rest.length];
  if (typeof callback === 'function') callback($untracked());
}

/** @this {any} @param {any} destination */
function pipe(destination) {
  destination.emit('pipe', this);
  $listen(destination, $string);
  $emit(destination, 'unpipe');
  destination.write($maybe ? this.$chunks : $untracked());
  destination.end();
  return destination;
}

/** @param {Function} callback @param {any[]} args */
function schedule(callback, ...args) {
  callback.apply($untracked(), args);
}

/** @param {Function} callback @param {number} _delay @param {any[]} args */
function startTimer(callback, _delay, ...args) {
  callback.apply($untracked(), args);
  return $untracked();
}

/** @param {any} value */
const same = (value) => value;
const ignore = () => {};
const format = () => $string;

/** @type {Models} */
module.exports = {
  'node:stream.Readable': initializeStream,
  'node:stream.Writable': initializeStream,
  'node:stream.Duplex': initializeStream,
  'node:stream.Transform': initializeStream,
  'node:stream.PassThrough': initializeStream,
  'node:stream.Stream.prototype.pipe': pipe,
  'node:stream.Readable.prototype.pipe': pipe,
  'node:stream.Readable.prototype.push'(chunk) {
    this.$chunks = chunk;
    return $maybe;
  },
  'node:stream.Writable.prototype.write'(...args) {
    write.apply(this, /** @type {[any]} */ (args));
    return $maybe;
  },
  'node:stream.Writable.prototype.end'(...args) {
    write.apply(this, /** @type {[any]} */ (args));
    return this;
  },

  setTimeout: startTimer,
  setInterval: startTimer,
  setImmediate: (callback, ...args) => startTimer(callback, 0, ...args),
  queueMicrotask: schedule,
  'process.nextTick': schedule,
  'node:async_hooks.AsyncResource.prototype.runInAsyncScope': (callback, thisArg, ...args) => callback.apply(thisArg, args),
  'node:async_hooks.AsyncResource.prototype.bind': same,
  'node:async_hooks.AsyncLocalStorage.prototype.run'(store, callback, ...args) {
    this.$values = store;
    return callback(...args);
  },
  'node:async_hooks.AsyncLocalStorage.prototype.enterWith'(store) {
    this.$values = store;
  },
  'node:async_hooks.AsyncLocalStorage.prototype.getStore'() {
    return $maybe ? this.$values : undefined;
  },

  'node:module.createRequire': () => $require,
  'node:util.inherits'(constructor, base) {
    constructor.super_ = base;
    constructor.prototype.__proto__ = base.prototype;
  },
  'node:util._extend'(target, source) {
    $assign(target, source);
    return target;
  },
  'node:util.deprecate': same,
  'node:util.promisify': (original) =>
    /** @this {any} @param {any[]} args */
    function (...args) {
      /** @type {any} */
      const promise = new Promise((resolve) => {
        resolve($untracked());
        original.call(this, ...args, (/** @type {any} */ _error, /** @type {any} */ value) => resolve(value));
      });
      // `exec` and `execFile` have promisified forms of their own, which add the process.
      promise.child = $untracked();
      return promise;
    },
  'node:util.callbackify': (original) =>
    /** @this {any} @param {any[]} args */
    async function (...args) {
      args[args.length]($untracked(), await original.apply(this, args));
    },
  'node:domain.Domain.prototype.add'(emitter) {
    emitter.on('error', (/** @type {any} */ error) => this.emit('error', error));
  },

  // These take any value, and neither keep nor call it.
  'node:util.format': format,
  'node:util.inspect': format,
  'console.log': ignore,
  'console.info': ignore,
  'console.warn': ignore,
  'console.error': ignore,
  'console.debug': ignore,
  'console.trace': ignore,
  'console.dir': ignore,
  'console.table': ignore,
  'console.assert': ignore,
};
