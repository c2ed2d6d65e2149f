'use strict';
// Names, text, `this`, enumeration and errors must be the same with any hooks.
const arrow = () => {}, plain = function () {}, Class = class { static field = () => {}; #secret = 1; static peek(it) { return it.#secret; } };
let late; late = async () => {};
const literal = { method() {}, value: () => {}, ['com' + 'puted']: function () {}, get accessor() { return 1; }, arrow };
const withDefault = (callback = () => {}) => callback.name;
console.log([arrow, plain, Class, Class.field, late, literal.method, literal.value, literal.computed].map((f) => f.name), withDefault());
console.log(`${withDefault}`, `${Class}`, `${literal.method}`, `${Function.prototype.toString}`, withDefault.length);
console.log((function () { return this; })(), Object.keys(literal), Reflect.ownKeys(plain), Object.keys(globalThis).sort().join());

class Derived extends Class {
  constructor(...parts) { super(); this.parts = parts; this.target = new.target.name; }
  toString() { return super.toString(); }
}
console.log(new Derived(...[1, 2]), `${new Derived()}`, Class.peek(new Derived()));

const { 'quoted key': quoted, 0: first } = { 'quoted key': 1, 0: 2 }, Named = class { static name() {} };
console.log(quoted, first, typeof Named.name);

const frozen = Object.freeze({ a: 1 });
for (const fail of [() => { frozen.a = 2; }, () => frozen.b.c, () => frozen.a(), () => new arrow(), () => missing, () => { missing = 1; }, () => early, () => delete frozen.a]) {
  try { fail(); } catch (error) { console.log(error.name, error.message); }
}
let early;
console.log(process.argv.slice(2), process.execArgv, require.main === module, this === exports);
