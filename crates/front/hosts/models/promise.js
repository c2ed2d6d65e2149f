'use strict';
// Promises. `await` reads `$value`; reasons for rejection are not followed.

/** @param {Iterable<any>} promises */
async function first(promises) {
  for (const promise of promises) return promise;
}

/** @param {any} reason */
function reject(reason) {
  $escape(reason);
}

/** @param {any} promise */
function resolver(promise) {
  return async (/** @type {any} */ value) => {
    promise.$value = await value;
  };
}

/** @type {Models} */
module.exports = {
  Promise(executor) {
    executor(resolver(this), reject);
  },
  'Promise.resolve': async (value) => value,
  async 'Promise.reject'(reason) {
    throw reason;
  },
  'Promise.try': async (callback, ...args) => callback(...args),
  'Promise.withResolvers'() {
    const promise = new Promise(() => {});
    return { promise, resolve: resolver(promise), reject };
  },
  async 'Promise.all'(promises) {
    const list = [...promises];
    // The leading positions stay apart, for `const [a, b] = await Promise.all([...])`.
    return [await list[0], await list[1], await list[2], await list[3], await list[4], await list[5], await list[6]];
  },
  async 'Promise.allSettled'(promises) {
    const outcomes = [];
    for (const promise of promises) {
      outcomes[outcomes.length] = { status: $string, value: await promise, reason: $untracked() };
    }
    return outcomes;
  },
  'Promise.race': first,
  'Promise.any': first,

  async 'Promise.prototype.then'(onFulfilled, onRejected) {
    if (typeof onRejected === 'function' && $maybe) return onRejected($untracked());
    return typeof onFulfilled === 'function' ? onFulfilled(this.$value) : this.$value;
  },
  async 'Promise.prototype.catch'(onRejected) {
    return $maybe ? this.$value : onRejected($untracked());
  },
  async 'Promise.prototype.finally'(callback) {
    callback();
    return this.$value;
  },
};
