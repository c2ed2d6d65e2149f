// usage: npm run host-tables [-- --check | --observe]
// Writes crates/front/hosts/tables. With --check, writes nothing and fails if a table is out of date.
// With --observe, first installs the pinned releases of Node and asks them again.
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Catalog } = require('./catalog');
const { isEcmaScript, root } = require('./declarations');
const { foreignGlobalLines } = require('./foreign-globals');
const { formatShape } = require('./format');
const { domMemberNames } = require('./names');
const { observe } = require('./nodes/observe');
const { applyObserved } = require('./nodes/observed');
const { allShapes } = require('./shapes');
const { elementLines, webShapes } = require('./web/shapes');
const { LEGACY_NAMES } = require('./web/supplement');

/** @param {boolean} observes */
async function makeTables(observes) {
  const catalog = new Catalog();
  const shapes = allShapes(catalog);
  if (observes) observe(shapes);
  const limited = applyObserved(shapes);
  const shared = new Set(catalog.properties(catalog.global).filter(({ name, symbol }) => isEcmaScript(symbol) || name === 'console').map(({ name }) => name));
  const web = await webShapes([...shapes[0].members].filter(([name]) => shared.has(name)));
  const [webNames, domNames] = [new Set(namesOf(web)), domMemberNames()];
  return {
    'shapes.txt': shapes.map(formatShape),
    'web-shapes.txt': web.map(formatShape),
    'modules.txt': [...catalog.modules].map(([name, entry]) => `${name}\t${entry.path}`),
    'releases.txt': limited,
    'elements.txt': await elementLines(web),
    'member-names.txt': [...namesOf(shapes), ...webNames, ...domNames],
    'legacy-names.txt': LEGACY_NAMES,
    'foreign-globals.txt': foreignGlobalLines(),
    'node-events.txt': shapes.flatMap((shape) => [...shape.events.keys()]),
    'web-events.txt': web.flatMap((shape) => [...shape.events.keys()]),
  };
}

/** @param {import('./shapes').Shape[]} shapes */
const namesOf = (shapes) => shapes.flatMap((shape) => [...shape.members.keys()]);

async function main() {
  const { values } = parseArgs({ options: { check: { type: 'boolean' }, observe: { type: 'boolean' } } });
  for (const [name, lines] of Object.entries(await makeTables(Boolean(values.observe)))) {
    const file = path.join(root, 'crates/front/hosts/tables', name);
    // The reader finds a line by binary search.
    const text = `${[...new Set(lines)].toSorted().join('\n')}\n`;
    if (!values.check) {
      fs.writeFileSync(file, text);
    } else if (fs.readFileSync(file, 'utf8') !== text) {
      console.error(`${path.relative(root, file)} is out of date: run \`npm run host-tables\``);
      process.exitCode = 1;
    }
  }
}

void main();
