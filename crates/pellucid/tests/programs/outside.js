// Every way in which built-ins take part in a program's steps.
const { EventEmitter } = require('node:events');
const log = (...values) => console.log(...values.map(String));

// Callbacks, with receivers, spare arguments and exceptions.
log([3, 1, 2].sort((a, b) => a - b).map(function (n, at) { return n * this.by + at + arguments.length; }, { by: 10 }));
try { [1].forEach(() => null.x); } catch ({ name }) { log(name); }
try { JSON.parse('{'); } catch (error) { log(error instanceof SyntaxError); } finally { log('finally'); }
const closures = [];
for (let n = 0; n < 3; n++) closures.push({ get n() { return n; }, twice: () => 2 * n });
log(JSON.stringify(closures), closures.map(({ twice }) => Reflect.apply(twice, null, [])));

// Conversions, accessors and proxies.
const money = { cents: 5, valueOf() { return this.cents; }, toString: () => 'key', set euros([n] = [0]) { this.cents = 100 * n; } };
Object.assign(money, { euros: [2] });
let count = money;
log(money + 1, -money, `${money}`, { [money]: 1 }.key, money == 200, count++, count, 2 ** 0.5, Object.is(Math.round(-0.2), -0));
const traps = [];
const spy = new Proxy({ a: 1 }, new Proxy({}, { get: (_, trap) => (...args) => (traps.push(trap), Reflect[trap](...args)) }));
spy.b = spy.a;
log('a' in spy, delete spy.a, delete spy?.c?.d, Object.keys({ ...spy }), traps);
for (const key in spy) log(key);

// Variables that the outside can write.
(function (first, second) { [].shift.call(arguments); log(first, second); })(1, 2);
(function () { var seen = 1; eval('seen += 1'); with ({ other: 5, own() { return this.other; } }) { seen += other++ + own(); } log(seen); })();
[globalThis.shared, { deep: money.cents = 7 }] = [1, {}];
for (implicit of [shared]) log(implicit, typeof missing, money.cents, new Function('a', '{ b } = { b: 2 }', 'return a + b')(1));

// Classes that the outside builds or extends.
class Counter { #n = 0; step = 2; constructor(start = 0, ...more) { this.#n = start + more.length; } #next() { return (this.#n += this.step); } get later() { return [0].map(this.#next, this); } }
class Bell extends EventEmitter { rings = []; ring() { super.emit('ring', this.rings.length); } }
class Loud extends Bell { static made = new.target === undefined; }
const bell = new Loud().on('ring', function (n) { this.rings.push(n); });
bell.ring();
log(Reflect.construct(Counter, [1, 'x']).later, new Counter().later, bell.rings, Loud.made, new (class extends Array {})(1, 2).map((n) => n).length);

// Values that must come back exactly.
const [symbol] = [Symbol('own')].slice();
const { 0: big, 1: text, ...others } = structuredClone([2n ** 70n, '\ud800é😀'.repeat(30), 0.1 + 0.2, NaN]);
log(symbol, big, JSON.stringify(text.slice(4)), others[2], others[3], String.raw`a${money}\n`, ((parts) => parts.raw)`\t`);

// Coroutines, in the order that the host chooses.
function* numbers({ from } = { from: 1 }) { try { for (const n of new Set([from, 2])) yield n; yield* [3, 4]; } finally { log('closed'); } }
const [one, , three] = numbers();
async function* slowly() { for (const n of numbers()) yield new Promise((resolve) => setTimeout(resolve, 1, n)); return 'unseen'; }
(async (label) => {
  var label = `${label}!`;
  outer: for await (const n of slowly()) { if (n === 1) continue outer; log(label, n, one, three); if (n === 3) break; }
  try { await require('node:fs').promises.readFile('/no/such/file'); } catch (error) { log(error.code); }
  const deep = (n) => deep(n + 1) + 1;
  try { deep(0); } catch (error) { log(error.name); }
})('n');
switch (one) { case 1: queueMicrotask(hoisted); function hoisted() { log('microtask'); } }
if (!one); else(log('no space after else'));
