// usage: npm run host-tables [-- --check]
// Writes crates/hosts/tables. With --check, writes nothing and fails if a table is out of date.
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Catalog } = require('./catalog');
const { root } = require('./declarations');
const { formatShape } = require('./format');
const { domMemberNames, foreignGlobals } = require('./names');
const { allShapes } = require('./shapes');

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
const catalog = new Catalog();
const shapes = allShapes(catalog);

const tables = {
  'shapes.txt': shapes.map(formatShape),
  'modules.txt': [...catalog.modules].map(([name, entry]) => `${name}\t${entry.path}`),
  'member-names.txt': [...shapes.flatMap((shape) => [...shape.members.keys()]), ...domMemberNames()],
  'foreign-globals.txt': foreignGlobals(),
};

for (const [name, lines] of Object.entries(tables)) {
  const file = path.join(root, 'crates/hosts/tables', name);
  // The reader finds a line by binary search.
  const text = `${[...new Set(lines)].toSorted().join('\n')}\n`;
  if (!check) {
    fs.writeFileSync(file, text);
  } else if (fs.readFileSync(file, 'utf8') !== text) {
    console.error(`${path.relative(root, file)} is out of date: run \`npm run host-tables\``);
    process.exitCode = 1;
  }
}
