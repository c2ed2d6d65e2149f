// Holds what `pellucid sample` says about built-ins against Node, on fresh random inputs.
const { inspect, isDeepStrictEqual } = require('node:util');
const { runTool } = require('./command');
const { randomBelow } = require('./mutate');
const { percent } = require('./numbers');
const { parseSketch } = require('./sketches');

const INPUTS_FOR_EACH = 8;
const RUNS_FOR_EACH = 40;

/**
 * For each sketch, a maker of random members.
 * @param {(bound: number) => number} below
 * @returns {Record<string, () => any>}
 */
function makers(below) {
  /** @type {<T>(items: T[]) => T} */
  const pick = (items) => items[below(items.length)];
  /** @type {<T>(make: () => T) => () => T[]} */
  const list = (make) => () => Array.from({ length: below(6) }, make);
  const natural = () => pick([below(4), below(40), below(3000), below(8) ? below(10) : 2 ** 31 + below(2 ** 30)]);
  const number = () => pick([natural(), -natural(), below(2000) / 16 - 60, below(1000) / 1000, pick([NaN, Infinity, -Infinity, -0, 1e-9])]);
  const string = () => (below(5) ? list(() => pick([...'abcXZ  019,.-_%/\n"[é😀']))().join('') : String(number()));
  const boolean = () => below(2) === 1;
  return {
    natural, number, string, boolean,
    2: () => 2,
    '"b"': () => 'b',
    '"a-b c"': () => 'a-b c',
    undefined: () => undefined,
    'string | null': () => (below(3) ? string() : null),
    'number | string': () => pick([number, string])(),
    'number[]': list(number),
    'string[]': list(string),
    '[1, "x", null]': () => [1, 'x', null],
    '{a: number, b?: string}': () => ({ a: number(), ...(boolean() && { b: string() }) }),
    '/b+/': () => /b+/,
    '/(\\d)|x/g': () => /(\d)|x/g,
    Date: () => new Date(below(9) ? (below(2 ** 30) - 2 ** 28) * 4321 : NaN),
    Map: () => new Map(list(() => /** @type {[any, any]} */ ([pick([string, natural])(), number()]))()),
    Set: () => new Set(list(() => pick([string, natural])())()),
  };
}

const NUMBERS = ['number', 'natural', '2', 'number | string', 'undefined', 'boolean'];
const STRINGS = ['string', '"b"', '"a-b c"', 'string | null', 'number'];
const OBJECTS = ['{a: number, b?: string}', 'number[]', 'string[]', '[1, "x", null]', 'string'];
/** The receivers and the arguments to try, by the owner of the method. @type {Record<string, [string[], string[]]>} */
const OWNERS = {
  Math: [[], NUMBERS],
  Number: [[], [...NUMBERS, 'string']],
  String: [[], NUMBERS],
  Object: [[], OBJECTS],
  Array: [[], OBJECTS],
  JSON: [[], OBJECTS],
  Date: [[], [...NUMBERS, 'string']],
  '': [[], STRINGS],
  'Number.prototype': [['number', 'natural', '2'], NUMBERS],
  'String.prototype': [['string', 'string', '"a-b c"'], [...NUMBERS, ...STRINGS, '/b+/', '/(\\d)|x/g']],
  'Array.prototype': [['number[]', 'string[]', '[1, "x", null]'], [...NUMBERS, '"b"', 'string[]']],
  'Date.prototype': [['Date'], NUMBERS],
  'RegExp.prototype': [['/b+/', '/(\\d)|x/g'], STRINGS],
  'Map.prototype': [['Map'], STRINGS],
  'Set.prototype': [['Set'], STRINGS],
};
const GLOBALS = ['Boolean', 'Number', 'String', 'decodeURI', 'decodeURIComponent', 'encodeURI', 'encodeURIComponent', 'escape', 'isFinite', 'isNaN',
  'parseFloat', 'parseInt', 'unescape'];
/** With no function among their arguments, these methods would only throw. */
const NEEDS_CALLBACK = /^(constructor|every|filter|find.*|flatMap|forEach|map|reduce.*|some|groupBy)$/;

function builtIns() {
  return Object.entries(OWNERS).flatMap(([owner, [receivers, args]]) => {
    const holder = owner.split('.').filter(Boolean).reduce((object, name) => Reflect.get(object, name), globalThis);
    const names = (owner ? Object.getOwnPropertyNames(holder) : GLOBALS).filter((name) => !NEEDS_CALLBACK.test(name));
    return names.map((name) => ({ path: [owner, name].filter(Boolean).join('.'), holder, receivers, args, callee: Object.getOwnPropertyDescriptor(holder, name)?.value }))
      .filter(({ callee }) => typeof callee === 'function');
  });
}

/** @param {any} value */
const typeOf = (value) => (value === null ? 'null' : typeof value);

/**
 * @param {any} answer
 * @param {() => any[]} make Gives the receiver and the arguments.
 * @param {Function} callee
 */
function judge(answer, make, callee) {
  const [covers, seen] = [parseSketch(answer.value), new Set()];
  for (let run = 0; run < RUNS_FOR_EACH; run++) {
    const inputs = make();
    const before = inputs.map((input) => (Array.isArray(input) ? [...input] : null));
    const shown = process.env.MISSED && inspect(inputs.filter((input) => input !== globalThis), { breakLength: Infinity });
    try {
      const result = Reflect.apply(callee, inputs[0], inputs.slice(1));
      seen.add(typeOf(result));
      if (!covers(result, inputs)) return { miss: `${shown} gives ${inspect(result)}` };
    } catch (error) {
      if (!answer.throws.includes(/** @type {Error} */ (error).name)) return { miss: `${shown} throws ${error}` };
    }
    const changed = before.findIndex((old, position) => old && !isDeepStrictEqual(old, inputs[position]));
    if (changed >= 0 && !answer.changes.some((/** @type {any} */ it) => it.input === changed && parseSketch(it.value)(inputs[changed], inputs))) {
      return { miss: `${shown} changes input ${changed}` };
    }
  }
  return { isTight: seen.size === answer.types.length && !answer.types.includes('unknown') };
}

/** @param {string} pellucid @param {number} seed */
function scoreSamples(pellucid, seed) {
  const below = randomBelow(seed);
  const [make, all] = [makers(below), builtIns()];
  const results = all.flatMap(({ path, holder, receivers, args, callee }) => {
    const choices = Array.from({ length: 4 * INPUTS_FOR_EACH }, () => [
      receivers[below(receivers.length || 1)] ?? '',
      ...Array.from({ length: Math.min(3, callee.length + below(2)) }, () => args[below(args.length)]),
    ]);
    return [...new Map(choices.map((choice) => [choice.join(), choice])).values()].slice(0, INPUTS_FOR_EACH).map(([self, ...given]) => {
      const flags = [...(self ? [`--this=${self}`] : []), ...given.map((sketch) => `--arg=${sketch}`)];
      const { json } = runTool([pellucid, 'sample', path, ...flags, '--format', 'json'], { dir: '.', entry: '' });
      const inputs = () => [self ? make[self]() : holder, ...given.map((sketch) => make[sketch]())];
      const { miss, isTight } = json ? judge(json, inputs, callee) : { miss: 'no answer', isTight: false };
      if (miss && process.env.MISSED) console.error(`missed ${path} ${flags.join(' ')}: ${json?.value}; ${miss.slice(0, 200)}`);
      return { isSound: !miss, isTight, isExact: json?.exact, isVague: !json || /unknown/.test(json.value) };
    });
  });
  /** @param {keyof typeof results[0]} key */
  const share = (key) => percent(results.filter((result) => result[key]).length, results.length);
  return { builtIns: all.length, inputs: results.length, sound: share('isSound'), tight: share('isTight'), exact: share('isExact'), vague: share('isVague') };
}

module.exports = { scoreSamples };
