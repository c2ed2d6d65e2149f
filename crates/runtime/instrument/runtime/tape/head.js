'use strict';
// The recorder or the player. Whoever starts a run puts one here before the operations are loaded.
//
// An *operation* is a step whose outcome may depend on the world outside the instrumented code. Both sides
// foresee that outcome in the same way, so the trace needs it only where they are wrong.

/**
 * A run of an async function, a generator or a module.
 * @typedef {{ isSuspended: boolean, generator: Generator | undefined }} Activation
 */

/**
 * `at` is the place in the source. The player ignores each `actual`, which its code does not compute.
 * @typedef {object} Head
 * @property {boolean} isRecording
 * @property {(at: number, foreseen: unknown) => any} agreed Ends an operation that the recorder finds as foreseen, and gives its outcome.
 * @property {(at: number, foreseen: unknown, actual: unknown, digest?: number) => any} settle Ends any operation, and gives its outcome. Its place counts in the hash.
 * @property {(at: number) => void} catchUp Runs the functions that the outside has called during this operation.
 * @property {(at: number, how: number, self: unknown, receiver: unknown, args: ArrayLike<unknown>) => boolean} enter The outside has called. False if the function must not run.
 * @property {(at: number, thrown: unknown) => unknown} unwind An exception has come this far. Gives it.
 * @property {(activation: Activation, how: number, value: unknown) => void} resume
 * @property {(activation: Activation) => void} begin
 * @property {(sid: number, isStrict: boolean) => void} script
 * @property {(callee: unknown) => void} leave Before a call that may take long, or never return.
 * @property {(id: number, object: unknown) => void} born
 * @property {((object: any, key: any, value: unknown) => void) | undefined} mirror Shows analyses a property.
 * @property {((object: any, key: any) => void) | undefined} mirrorDeletion
 */

/** @type {Head} */
module.exports = /** @type {any} */ ({});
