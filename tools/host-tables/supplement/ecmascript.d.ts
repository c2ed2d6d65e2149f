// What engines have and TypeScript's libraries leave out: legacy features, members that are declared only on a
// parent, and the newest additions. A complete shape must list them all, or using one would be reported.

interface Object {
  __proto__: any;
  __defineGetter__(name: PropertyKey, getter: () => any): void;
  __defineSetter__(name: PropertyKey, setter: (value: any) => void): void;
  __lookupGetter__(name: PropertyKey): any;
  __lookupSetter__(name: PropertyKey): any;
}

interface Boolean {
  toString(): string;
}

interface Error {
  toString(): string;
}

interface RegExp {
  toString(): string;
}

interface RegExpConstructor {
  escape(text: string): string;
}

interface Date {
  getYear(): number;
  setYear(year: number): number;
  toGMTString(): string;
}

interface Math {
  sumPrecise(numbers: Iterable<number>): number;
}

interface JSON {
  rawJSON(text: string): object;
  isRawJSON(value: unknown): boolean;
}

interface Map<K, V> {
  getOrInsert(key: K, value: V): V;
  getOrInsertComputed(key: K, compute: (key: K) => V): V;
}

interface WeakMap<K extends WeakKey, V> {
  getOrInsert(key: K, value: V): V;
  getOrInsertComputed(key: K, compute: (key: K) => V): V;
}

interface Uint8ArrayConstructor {
  fromBase64(text: string, options?: object): Uint8Array;
  fromHex(text: string): Uint8Array;
}

interface Uint8Array<TArrayBuffer extends ArrayBufferLike> {
  setFromBase64(text: string, options?: object): { read: number; written: number };
  setFromHex(text: string): { read: number; written: number };
  toBase64(options?: object): string;
  toHex(): string;
}

interface Int8ArrayConstructor { readonly [Symbol.species]: Int8ArrayConstructor }
interface Uint8ArrayConstructor { readonly [Symbol.species]: Uint8ArrayConstructor }
interface Uint8ClampedArrayConstructor { readonly [Symbol.species]: Uint8ClampedArrayConstructor }
interface Int16ArrayConstructor { readonly [Symbol.species]: Int16ArrayConstructor }
interface Uint16ArrayConstructor { readonly [Symbol.species]: Uint16ArrayConstructor }
interface Int32ArrayConstructor { readonly [Symbol.species]: Int32ArrayConstructor }
interface Uint32ArrayConstructor { readonly [Symbol.species]: Uint32ArrayConstructor }
interface Float16ArrayConstructor { readonly [Symbol.species]: Float16ArrayConstructor }
interface Float32ArrayConstructor { readonly [Symbol.species]: Float32ArrayConstructor }
interface Float64ArrayConstructor { readonly [Symbol.species]: Float64ArrayConstructor }
interface BigInt64ArrayConstructor { readonly [Symbol.species]: BigInt64ArrayConstructor }
interface BigUint64ArrayConstructor { readonly [Symbol.species]: BigUint64ArrayConstructor }
