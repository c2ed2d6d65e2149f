// The names that TypeScript's declarations give to the members of the DOM.
const fs = require('node:fs');
const ts = require('typescript');

/** The names of the members of the DOM's objects, `window` among them. */
function domMemberNames() {
  /** @type {string[]} */
  const names = [];
  /** @param {ts.Node} node */
  function visit(node) {
    // The keys of these maps are the names of events and tags.
    if (ts.isInterfaceDeclaration(node) && /(Event|TagName)Map$/.test(node.name.text)) return;
    const declaresValue = ts.isTypeElement(node) || ts.isVariableDeclaration(node) || ts.isFunctionDeclaration(node);
    if (declaresValue && node.name && ts.isIdentifier(node.name)) names.push(node.name.text);
    ts.forEachChild(node, visit);
  }
  for (const lib of ['dom', 'dom.iterable', 'dom.asynciterable', 'webworker']) {
    const file = require.resolve(`typescript/lib/lib.${lib}.d.ts`);
    visit(ts.createSourceFile(file, fs.readFileSync(file, 'utf8'), ts.ScriptTarget.Latest));
  }
  return names;
}

module.exports = { domMemberNames };
