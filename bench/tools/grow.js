// Writes programs whose amount of code is a multiple of a unit.
const fs = require('node:fs');
const path = require('node:path');

const MODULES_PER_UNIT = 200;

/**
 * Starts the folder afresh, with an entry that requires the files.
 * @param {string} dir
 * @param {string[]} files
 * @returns {import('./command').Target}
 */
function writeEntry(dir, files) {
  fs.rmSync(dir, { recursive: true, force: true });
  fs.mkdirSync(dir, { recursive: true });
  fs.writeFileSync(path.join(dir, 'package.json'), '{}');
  fs.writeFileSync(path.join(dir, 'main.js'), files.map((file) => `require('./${file}');\n`).join(''));
  return { dir, entry: 'main.js' };
}

/**
 * Modules form a tree in which each calls its parent, so that the program does not fall into independent parts.
 * @param {number} id
 */
const generatedModule = (id) => `\
const parent = ${id ? `require('./part${(id - 1) >> 1}')` : '{ describe: (item) => item.name }'};
class Store {
  constructor() { this.head = null; this.listeners = []; }
  watch(listener) { this.listeners.push(listener); }
  add(item) {
    this.head = { item, next: this.head };
    for (const listener of this.listeners) listener(item);
  }
  find(accepts) {
    for (let node = this.head; node; node = node.next) if (accepts(node.item)) return node.item;
    return null;
  }
}
function counter() {
  let count = 0;
  return { add(item) { count += item.size${id}; }, total: () => count };
}
exports.describe = (item) => (typeof item === 'string' ? item : parent.describe(item) + '/${id}');
const [store, sizes] = [new Store(), counter()];
store.watch(sizes.add);
for (const name of process.argv) store.add({ name, size${id}: name.length });
const found = store.find((item) => item.size${id} > 3);
if (found) console.log(exports.describe(found), sizes.total());
`;

/** @type {(dir: string, size: number) => import('./command').Target} */
function writeGenerated(dir, size) {
  const files = Array.from({ length: size * MODULES_PER_UNIT }, (_, id) => `part${id}.js`);
  const target = writeEntry(dir, files);
  files.forEach((file, id) => fs.writeFileSync(path.join(dir, file), generatedModule(id)));
  return target;
}

/**
 * Each copy has its own dependencies.
 * @type {(program: import('./command').Target, dir: string, size: number) => import('./command').Target}
 */
function writeCopies(program, dir, size) {
  const folders = Array.from({ length: size }, (_, index) => `copy${index}`);
  const target = writeEntry(dir, folders.map((folder) => `${folder}/${program.entry}`));
  for (const folder of folders) fs.cpSync(program.dir, path.join(dir, folder), { recursive: true });
  return target;
}

/** @type {(count: number, line: (at: number) => string) => string} */
const repeat = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');

/**
 * Programs in which one construct grows, each with the number of its parts at size 1.
 * @type {Record<string, { unit: number, files: (count: number) => Record<string, string> }>}
 */
const SHAPES = {
  json: {
    unit: 10_000,
    files: (count) => ({
      'rows.json': `[${repeat(count, (i) => `${i ? ',' : ''}{"id":${i},"name":"n${i}","geo":{"lat":${i},"tags":["a"]}}`)}]`,
      'index.js': "const rows = require('./rows.json');\nexports.lats = () => rows.map((row) => row.geo.lat);",
    }),
  },
  array: {
    unit: 2000,
    files: (count) => ({
      'index.js': `const rows = [\n${repeat(count, (i) => `{ id: ${i}, name: 'n${i}', at: [${i}, 1] },`)}\n];
exports.xs = () => rows.map((row) => row.at[0]);`,
    }),
  },
  switch: {
    unit: 300,
    files: (count) => ({
      'index.js': `exports.run = (code) => { let at = 0, top = 0; const stack = [];
while (at < code.length) switch (code[at++]) {
${repeat(count, (i) => `case ${i}: top = { tag: 'n${i}', left: stack.pop(), value: top }; stack.push(top); break;`)}
}
return top; };`,
    }),
  },
  listeners: {
    unit: 500,
    files: (count) => ({
      'index.js': `const bus = new (require('events'))();
${repeat(count, (i) => `bus.on('e${i}', (x) => console.log(x.v${i}));`)}
${repeat(count, (i) => `bus.emit('e${i}', { v${i}: 1 });`)}`,
    }),
  },
  findings: {
    unit: 500,
    files: (count) => ({
      'index.js': repeat(count, (i) => `exports.f${i} = () => { const box = { size${i}: 1 }; return box.sise${i}(); };`),
    }),
  },
};

/** For each shape, a function that writes it at some size. */
const SHAPE_WRITERS = Object.fromEntries(Object.entries(SHAPES).map(([name, { unit, files }]) => {
  /** @type {(dir: string, size: number) => import('./command').Target} */
  const write = (dir, size) => {
    writeEntry(dir, []);
    for (const [file, text] of Object.entries(files(unit * size))) fs.writeFileSync(path.join(dir, file), `${text}\n`);
    return { dir, entry: 'index.js' };
  };
  return [name, write];
}));

module.exports = { SHAPE_WRITERS, writeCopies, writeGenerated };
