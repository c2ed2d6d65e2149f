// Reads the sketches that `pellucid sample` prints, as tests on real values. It shares no code with Pellucid.

/** @typedef {(value: any, inputs: any[]) => boolean} Test */

/** @type {Record<string, Test>} */
const WORDS = {
  unknown: () => true,
  never: () => false,
  null: (value) => value === null,
  true: (value) => value === true,
  false: (value) => value === false,
  object: (value) => typeof value === 'object' && value !== null,
  real: (value) => typeof value === 'number' && !Number.isNaN(value),
  natural: (value) => Number.isInteger(value) && value >= 0 && !Object.is(value, -0),
};

/** @param {string} word @returns {Test} */
function ofWord(word) {
  if (Object.hasOwn(WORDS, word)) return WORDS[word];
  if (word.startsWith('"')) return (value) => value === JSON.parse(word);
  if (word.startsWith('$')) return (value, inputs) => value === inputs[Number(word.slice(1))];
  if (word === 'NaN' || !Number.isNaN(Number(word))) return (value) => Object.is(value, Number(word));
  return /^[A-Z]/.test(word) ? (value) => value instanceof Reflect.get(globalThis, word) : (value) => typeof value === word;
}

/** @param {string[]} tokens @returns {Test} */
function union(tokens) {
  /** @type {Test[]} */
  const tests = [];
  do {
    const token = String(tokens.shift());
    tests.push(token === '[' || token === '{' ? compound(tokens, token === '[') : ofWord(token));
  } while (tokens[0] === '|' && tokens.shift());
  return (value, inputs) => tests.some((test) => test(value, inputs));
}

/** @param {string[]} tokens @param {boolean} isArray @returns {Test} */
function compound(tokens, isArray) {
  /** @type {Map<string, Test>} */
  const parts = new Map();
  /** @type {string[]} */
  const required = [];
  let rest = WORDS.never;
  for (let items = 0; !']}'.includes(tokens[0]); tokens[0] === ',' && tokens.shift()) {
    if (tokens[0] === '...') {
      tokens.shift();
      rest = union(tokens);
      continue;
    }
    const [name, mark] = tokens[1].endsWith(':') ? tokens.splice(0, 2) : [String(items++), ':'];
    const key = name.startsWith('"') ? JSON.parse(name) : name;
    parts.set(key, union(tokens));
    if (mark === ':') required.push(key);
  }
  tokens.shift();
  return (value, inputs) => WORDS.object(value, inputs) && Array.isArray(value) === isArray && required.every((name) => name in value)
    && Object.keys(value).every((name) => (parts.get(name) ?? rest)(value[name], inputs));
}

/** @param {string} text */
const parseSketch = (text) => union([...text.match(/"(?:[^"\\]|\\.)*"|\.\.\.|\?:|[[\]{}|,:]|[\w$.+-]+/g) ?? []]);

module.exports = { parseSketch };
