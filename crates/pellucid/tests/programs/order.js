// What runs, and in which order, is printed. It must be the same with any hooks.
const log = [];
const note = (name, value) => (log.push(name), value);
const traced = (name, target) =>
  new Proxy(target, Object.fromEntries(Object.getOwnPropertyNames(Reflect).map((trap) => [trap, (...args) => note(`${name}.${trap}`, Reflect[trap](...args))])));
const number = (name, value) => ({ valueOf: () => note(name, value) });

const box = traced('box', { count: 1, method() { return typeof this; } });
note('base', box)[note('key', 'count')] += note('value', number('right', 2));
box.count++;
box.missing ??= 3;
box.missing ||= note('never', 4);
delete box.missing;
log.push(box.method(), (box.method)(), (0, box.method)(), box?.method?.(), box.none?.a.b(note('never')), (box?.method)());
log.push('count' in box, box instanceof Object, number('a', 1) < number('b', 2), -number('c', 3), typeof undeclared);
const { count = note('never'), other = note('default', 5), ...rest } = box;
log.push(count, other, Object.keys(rest));

let big = 1n;
big++;
log.push(String(big), `${number('never', 0)}`, ((parts, ...values) => parts.raw.join() + values)`a${1}\n`);
switch (note('subject', 2)) {
  case note('one', 1): log.push('wrong');
  default: log.push('wrong');
  case note('two', 2): log.push('second');
  case note('never', 3): log.push('fell');
}
outer: for (const row of [1, 2]) for (const cell of [1, 2]) if (cell > row) continue outer; else log.push(row * cell);
function finish() { try { return note('returned', 1); } finally { log.push('finally'); } }
log.push(finish());
with ({ local() { return this.mark; }, mark: 'with' }) log.push(local());
with (traced('scope', { near: 1 })) log.push(near + 1);
log.push(eval('var made = count + 1; made'), made, (0, eval)('typeof count'), new Function('a', 'b', 'return a * b')(6, 7));
console.log(log.join(' '));
