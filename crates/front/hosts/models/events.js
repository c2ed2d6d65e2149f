'use strict';
// Node's EventEmitter and EventTarget. `emit` calls the listeners at once.

/** @param {any} emitter @param {string | symbol} name @param {Function} listener */
function keep(emitter, name, listener) {
  emitter.$listeners[name] = listener;
  // `$events` has the arguments of the events that the host itself emits.
  listener.apply(emitter, emitter.$events[name]);
}

/** @this {any} @param {string | symbol} name @param {Function} listener */
function on(name, listener) {
  $listen(this, name, listener);
  keep(this, name, listener);
  return this;
}

/** @this {any} @param {string | symbol} name @param {Function} listener */
function once(name, listener) {
  $listenOnce(this, name, listener);
  keep(this, name, listener);
  return this;
}

/** @this {any} @param {string | symbol} name @param {Function} listener */
function off(name, listener) {
  $remove(this, name, listener);
  return this;
}

/** @this {any} @param {string | symbol} name */
function listeners(name) {
  // Whoever has the listeners can call them.
  $emit(this, name);
  const array = [];
  array[array.length] = this.$listeners[name];
  return array;
}

/** @this {any} @param {string} type @param {any} init */
function makeEvent(type, init) {
  this.$type = type;
  this.detail = init.detail;
}

/** @type {Models} */
module.exports = {
  'node:events.EventEmitter'() {},
  'node:events.EventEmitter.prototype.on': on,
  'node:events.EventEmitter.prototype.addListener': on,
  'node:events.EventEmitter.prototype.prependListener': on,
  'node:events.EventEmitter.prototype.once': once,
  'node:events.EventEmitter.prototype.prependOnceListener': once,
  'node:events.EventEmitter.prototype.off': off,
  'node:events.EventEmitter.prototype.removeListener': off,
  'node:events.EventEmitter.prototype.listeners': listeners,
  'node:events.EventEmitter.prototype.rawListeners': listeners,
  'node:events.EventEmitter.prototype.listenerCount': () => +$string,
  'node:events.EventEmitter.prototype.emit'(name, ...args) {
    $emit(this, name, args);
    this.$listeners[name].apply(this, args);
    return $maybe;
  },
  async 'node:events.once'(emitter, name) {
    $listen(emitter, name);
    $listen(emitter, 'error');
    return $untracked();
  },
  'node:events.on'(emitter, name) {
    $listen(emitter, name);
    $listen(emitter, 'error');
    return $untracked();
  },

  Event: makeEvent,
  CustomEvent: makeEvent,
  'EventTarget.prototype.addEventListener'(name, listener) {
    $listen(this, name, listener);
    this.$listeners[name] = listener;
    // Node fires at some targets too, such as an `AbortSignal`.
    listener.call(this, $untracked());
    listener.handleEvent($untracked());
  },
  'EventTarget.prototype.removeEventListener'(name, listener) {
    $remove(this, name, listener);
  },
  'EventTarget.prototype.dispatchEvent'(event) {
    $emit(this, event.$type, event);
    this.$listeners[event.$type].call(this, event);
    return $maybe;
  },
};
