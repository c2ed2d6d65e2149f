// usage: npm run host-tables [-- --check]
// Writes crates/front/hosts/tables. With --check, writes nothing and fails if a table is out of date.
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Catalog } = require('./catalog');
const { isEcmaScript, root } = require('./declarations');
const { formatShape } = require('./format');
const { domMemberNames, foreignGlobals } = require('./names');
const { allShapes } = require('./shapes');
const { elementLines, webShapes } = require('./web/shapes');
const { LEGACY_NAMES } = require('./web/supplement');

async function makeTables() {
  const catalog = new Catalog();
  const shapes = allShapes(catalog);
  const shared = new Set(catalog.properties(catalog.global).filter(({ name, symbol }) => isEcmaScript(symbol) || name === 'console').map(({ name }) => name));
  const web = await webShapes([...shapes[0].members].filter(([name]) => shared.has(name)));
  const [webNames, domNames] = [new Set(namesOf(web)), domMemberNames()];
  return {
    'shapes.txt': shapes.map(formatShape),
    'web-shapes.txt': web.map(formatShape),
    'modules.txt': [...catalog.modules].map(([name, entry]) => `${name}\t${entry.path}`),
    'elements.txt': await elementLines(web),
    'member-names.txt': [...namesOf(shapes), ...webNames, ...domNames],
    'legacy-names.txt': LEGACY_NAMES,
    'foreign-globals.txt': foreignGlobals(),
    'node-events.txt': shapes.flatMap((shape) => [...shape.events.keys()]),
    'web-events.txt': web.flatMap((shape) => [...shape.events.keys()]),
  };
}

/** @param {import('./shapes').Shape[]} shapes */
const namesOf = (shapes) => shapes.flatMap((shape) => [...shape.members.keys()]);

async function main() {
  const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
  for (const [name, lines] of Object.entries(await makeTables())) {
    const file = path.join(root, 'crates/front/hosts/tables', name);
    // The reader finds a line by binary search.
    const text = `${[...new Set(lines)].toSorted().join('\n')}\n`;
    if (!check) {
      fs.writeFileSync(file, text);
    } else if (fs.readFileSync(file, 'utf8') !== text) {
      console.error(`${path.relative(root, file)} is out of date: run \`npm run host-tables\``);
      process.exitCode = 1;
    }
  }
}

void main();
