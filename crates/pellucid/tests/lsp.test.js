const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { fileURLToPath } = require('node:url');
const { CancellationTokenSource } = require('vscode-languageserver-protocol');
const { Editor } = require('../../../tools/editor');
const { folder } = require('./folder');

const SHOP = {
  'package.json': '{}',
  'cart.js': `const { EventEmitter } = require('events');
class Cart extends EventEmitter {
  constructor() { super(); this.items = []; }
  add(item) { this.items.push(item); this.emit('added', item); return this; }
}
function each(list, visit) { for (const item of list) visit(item); }
module.exports = { Cart, each };
`,
  'main.js': `const { Cart, each } = require('./cart');
const cart = new Cart();
function announce(item) { console.log(item.title); }
cart.on('added', announce);
cart.add({ title: 'tea', price: 3 });
each(cart.items, function show(line) { return line.price; });
`,
};

async function open(t, files, ...opened) {
  const editor = await new Editor(process.env.PELLUCID, folder(t, files)).start();
  t.after(async () => assert.equal(await editor.stop(), 0));
  await Promise.all(opened.map((file) => editor.write(file, files[file])));
  return editor;
}

const place = ({ uri, range: { start } }) => `${path.basename(fileURLToPath(uri))}:${start.line + 1}:${start.character + 1}`;
const codes = (diagnostics) => diagnostics.map(({ code }) => code);

test('diagnostics follow unsaved text, with the way of the value and a quick fix', async (t) => {
  const editor = await open(t, SHOP, 'main.js');
  assert.deepEqual(await editor.diagnostics('main.js'), []);
  await editor.write('main.js', `${SHOP['main.js']}/* 😀\u2028 */ cart.itmes.pop();`.replaceAll('\n', '\r\n'));
  const [found] = await editor.diagnostics('main.js');
  const range = { start: { line: 6, character: 15 }, end: { line: 6, character: 20 } };
  assert.deepEqual([found.code, found.range, found.relatedInformation.map((it) => place(it.location))], ['absent-property', range, ['main.js:2:14']]);
  const [fix] = await editor.ask('codeAction', 'main.js', 'it|mes', { range, context: { diagnostics: [found] }, position: undefined });
  assert.deepEqual(fix.edit.changes, { [editor.uri('main.js')]: [{ range, newText: 'items' }] });

  const textDocument = { uri: editor.uri('main.js'), version: 3 };
  await editor.connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ range, text: 'items' }] });
  await once(editor.events, 'diagnostics');
  assert.deepEqual(editor.published.get(textDocument.uri), { ...textDocument, diagnostics: [] });
});

test('an edit shows in other files, which a half-typed line leaves alone', async (t) => {
  const editor = await open(t, SHOP);
  const renamed = SHOP['cart.js'].replace('add(', 'put(');
  const inMain = async () => (await editor.ask('hover', 'cart.js', 'C|art, each'), codes(editor.published.get(editor.uri('main.js')).diagnostics));
  await editor.write('cart.js', renamed);
  assert.deepEqual(await inMain(), ['absent-property']);
  await editor.write('cart.js', `${renamed}each(`);
  assert.deepEqual([codes(await editor.diagnostics('cart.js')), await inMain()], [['syntax-error'], ['absent-property']]);
  await editor.write('cart.js', SHOP['cart.js']);
  assert.deepEqual(await inMain(), []);
});

test('a package is known by its surface, and an edit is published once', async (t) => {
  const text = "require('store').find().rows.length;";
  const editor = await open(t, { 'a.js': text, 'node_modules/store/index.js': 'exports.find = async () => ({ rows: [] });' }, 'a.js');
  await editor.ask('hover', 'a.js', 'fi|nd');
  const seen = new Set();
  editor.events.on('diagnostics', () => seen.add(editor.published.get(editor.uri('a.js')).diagnostics.map((it) => `${it.range.start.line} ${it.code}`).toSorted().join()));
  await editor.write('a.js', `exports.a = () => (1)();\n${text}`);
  await editor.ask('hover', 'a.js', 'fi|nd');
  assert.deepEqual([...seen], ['0 not-callable,1 missing-await']);
});

test('a file that was never saved is checked, and so is a page', async (t) => {
  const editor = await open(t, {});
  await editor.write('new/a.js', 'null.x;');
  await editor.write('index.html', '<p id="total"></p><script>document.getElementById("totla").remove();</script>');
  assert.deepEqual([codes(await editor.diagnostics('new/a.js')), codes(await editor.diagnostics('index.html'))], [['null-access'], ['unknown-element']]);
  assert.deepEqual(await editor.complete('index.html', '<script>const box = { lid: 1 }; box.|</script>'), ['lid']);
});

test('pellucid.toml applies, and a fault in it is shown', async (t) => {
  const editor = await open(t, { 'pellucid.toml': 'global = ["host"]', 'a.js': 'require("os"); host.go(); other.go();' });
  const message = once(editor.events, 'message');
  await editor.write('a.js', fs.readFileSync(path.join(editor.root, 'a.js'), 'utf8'));
  assert.match((await message)[0], /pellucid.toml:1: there is no key `global`; did you mean `globals`/);
  fs.writeFileSync(path.join(editor.root, 'pellucid.toml'), 'globals = ["host"]');
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [{ uri: editor.uri('pellucid.toml'), type: 2 }] });
  assert.deepEqual((await editor.diagnostics('a.js')).map((it) => it.message), ['`other` is not declared']);
});

test('hover gives inferred types', async (t) => {
  const editor = await open(t, SHOP, 'main.js');
  const hover = async (marked) => (await editor.ask('hover', 'main.js', marked))?.contents.value.split('\n')[1];
  assert.equal(await hover('const c|art'), 'cart: Cart');
  assert.equal(await hover('announce(it|em)'), 'item: { title: string, price: number }');
  assert.equal(await hover('item.ti|tle'), 'title: string /* "tea" */');
  assert.equal(await hover('function sh|ow'), 'show: function show(line: object): number');
  assert.equal(await hover('con|st cart'), undefined);
});

test('definitions and references pass through callbacks and events', async (t) => {
  const editor = await open(t, SHOP, 'main.js', 'cart.js');
  const find = async (method, file, marked) => (await editor.ask(method, file, marked, { context: { includeDeclaration: false } })).map(place);
  assert.deepEqual(await find('definition', 'main.js', 'cart.a|dd'), ['cart.js:4:3']);
  assert.deepEqual(await find('definition', 'main.js', 'c|art.add'), ['main.js:2:7']);
  assert.deepEqual(await find('definition', 'main.js', 'line.pr|ice'), ['main.js:5:26']);
  assert.deepEqual(await find('definition', 'main.js', './c|art'), ['cart.js:1:1']);
  assert.deepEqual(await find('definition', 'cart.js', 'vi|sit(item)'), ['main.js:6:27']);
  assert.deepEqual(await find('definition', 'cart.js', "emit('ad|ded'"), ['main.js:3:10']);
  assert.deepEqual(await find('definition', 'main.js', "on('ad|ded'"), ['cart.js:4:48']);
  assert.deepEqual(await find('references', 'main.js', 'function ann|ounce'), ['cart.js:4:43', 'main.js:4:18']);
  assert.deepEqual(await find('references', 'main.js', 'function sh|ow'), ['cart.js:6:55']);
  assert.deepEqual(await find('references', 'main.js', 'cart.it|ems'), ['cart.js:3:33', 'cart.js:4:20', 'main.js:6:11']);
});

test('imports lead to their declarations', async (t) => {
  const editor = await open(t, { 'a.mjs': 'export const limit = 3;', 'b.mjs': "import { limit } from './a.mjs';\nconsole.log(limit);" }, 'b.mjs');
  for (const marked of ['{ li|mit', '(li|mit']) assert.deepEqual((await editor.ask('definition', 'b.mjs', marked)).map(place), ['a.mjs:1:14']);
});

test('so does the call hierarchy, also into files that are not open', async (t) => {
  const editor = await open(t, SHOP, 'main.js');
  const calls = (direction, item) => editor.connection.sendRequest(`callHierarchy/${direction}Calls`, { item });
  const [announce] = await editor.ask('prepareCallHierarchy', 'main.js', 'function ann|ounce');
  const add = (await calls('incoming', announce)).find(({ from }) => from.name === 'Cart.add').from;
  assert.deepEqual((await calls('outgoing', add)).map(({ to }) => to.name), ['announce']);
  const [{ from: main, fromRanges }] = await calls('incoming', add);
  assert.deepEqual([main.name, fromRanges[0].start], ['main.js', { line: 4, character: 5 }]);
  const each = (await calls('outgoing', main)).find(({ to }) => to.name === 'each').to;
  assert.deepEqual((await calls('outgoing', each)).map(({ to }) => to.name), ['show']);
});

test('completion works on lines that do not parse, before and after an analysis', async (t) => {
  const editor = await open(t, SHOP);
  const cases = [
    ['cart.it|', ['items']], ['if (cart.add({}).it|', ['items']], ['console.log([cart?.ad|', ['add', 'addListener']], ['cart.items[0].|\nannounce({});', ['title', 'price']],
    ['function late() { const total = 1; return tot|', ['total']], ["'a'.toUp|", ['toUpperCase']], ['// cart.|', []], ['"cart.|"', []],
  ];
  async function offered([typed, expected], isAnalyzed) {
    await editor.write('main.js', SHOP['main.js']);
    if (isAnalyzed) await editor.ask('hover', 'main.js', 'c|art');
    assert.deepEqual(await editor.complete('main.js', SHOP['main.js'] + typed), expected, typed);
  }
  await [false, true].flatMap((isAnalyzed) => cases.map((it) => () => offered(it, isAnalyzed))).reduce((before, next) => before.then(next), Promise.resolve());
});

for (const [name, text, expected] of [
  ['an element by its uses', 'const board = document.getElementById("board");\nconst pen = board.getContext("2d");\nconst tall = board.height;\nconst wide = board.wi|', 'width'],
  ['a callback that nothing calls', 'const ada = { givenName: "Ada", surname: "King" };\nfunction order(a, b) {\n  if (a.givenName < b.givenName) return -1;\n  return a.sur|\n}', 'surname'],
  ['what comes back from storage', 'const saved = { firstName: "Ada", surname: "King" };\nlocalStorage.setItem("user", saved);\nconst user = localStorage.getItem("user");\ndocument.write(user.surname + user.f|);', 'firstName'],
  ['a namespace that a library defines', 'Kit.Namespace.define("App.Sound", { play() {}, mute() {} });\nApp.Sound.mute();\nApp.Sound.p|', 'play'],
  ['a path in an unknown global', 'const box = new Platform.UI.Dialogs.Alert();\nconst menu = new Platform.UI.|', 'Dialogs'],
  ['a package that is not installed', 'const db = require("missing-db");\ndb.connect().query("a");\ndb.connect().|', 'query'],
]) {
  test(`completion knows ${name}`, async (t) => assert.deepEqual(await (await open(t, {})).complete('a.js', text), [expected]));
}

test('stale work is dropped, and bad requests get errors', async (t) => {
  const editor = await open(t, SHOP, 'main.js');
  const versions = [];
  editor.events.on('diagnostics', () => versions.push(editor.published.get(editor.uri('main.js'))?.version));
  const large = (round) => SHOP['main.js'] + 'cart.add({ title: [1].map((x) => x) });\n'.repeat(300 + round);
  const source = new CancellationTokenSource();
  const edits = Array.from({ length: 30 }, (_, round) => editor.write('main.js', large(round)));
  const hover = editor.connection.sendRequest('textDocument/hover', editor.at('main.js', 'const c|art'), source.token);
  source.cancel();
  await Promise.all([...edits, assert.rejects(hover, { code: -32800 }), editor.diagnostics('main.js')]);
  assert(versions.length < 15, String(versions));
  await assert.rejects(editor.connection.sendRequest('textDocument/rename', {}), { code: -32601 });
  await assert.rejects(editor.connection.sendRequest('textDocument/hover', {}), { code: -32602 });
  const far = { line: 1e6, character: 1e6 };
  assert.equal(await editor.connection.sendRequest('textDocument/hover', { textDocument: { uri: 'untitled:a' }, position: far }), null);
  assert.deepEqual(await editor.ask('definition', 'main.js', 'c|art', { position: far }), []);
});
