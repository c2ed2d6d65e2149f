'use strict';
// Notices when code looks at something that is not its input: the clock, chance, the time zone, the locale, the engine.

const RealDate = Date;
const outside = {
  /** Another run may give another result. */
  isVolatile: false,
  /** It has asked for a module of the host. */
  isTouched: false,
  /** It has called or walked over a stand-in, so that it may have built less than it would under Node. */
  isConsulted: false,
};

/** @param {any} holder @param {string} name @param {(args: any[], result?: any) => boolean} [looksOutside] */
function watch(holder, name, looksOutside = () => true) {
  if (typeof holder?.[name] !== 'function') return;
  holder[name] = new Proxy(holder[name], {
    apply(original, self, args) {
      outside.isVolatile ||= original === RealDate || looksOutside(args);
      const result = Reflect.apply(original, self, args);
      outside.isVolatile ||= looksOutside(args, result);
      return result;
    },
    construct(original, args, newTarget) {
      outside.isVolatile ||= looksOutside(args);
      return Reflect.construct(original, args, newTarget);
    },
  });
}

for (const name of Object.getOwnPropertyNames(Date.prototype)) {
  if (/^(get|set|to)/.test(name) && !/UTC|GMT|^[gs]etTime$|^toISOString|^toJSON/.test(name)) watch(Date.prototype, name);
}
for (const { prototype } of [Array, BigInt, Number, String]) {
  for (const name of Object.getOwnPropertyNames(prototype)) if (/locale/i.test(name)) watch(prototype, name);
}
// Engines round these differently.
for (const name of 'acos acosh asin asinh atan atan2 atanh cbrt cos cosh exp expm1 hypot log log10 log1p log2 pow sin sinh tan tanh'.split(' ')) {
  watch(Math, name, (_, result) => Number.isFinite(result) && !Number.isSafeInteger(result));
}
watch(Math, 'random');
watch(Date, 'now');
watch(Date, 'parse');
watch(globalThis, 'Date', (args) => args.length !== 1 || typeof args[0] === 'string');
// The engine's own cannot be changed.
Object.assign(globalThis, { performance: { now: performance.now.bind(performance) } });
watch(performance, 'now');
watch(globalThis.process, 'hrtime');
watch(globalThis.process, 'uptime');

module.exports = { outside };
