// usage: node time-lsp.js PELLUCID FOLDER FILE
// Types into the express program, and prints as JSON the milliseconds that each answer took.
const assert = require('node:assert');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');
const { Editor } = require('../../tools/editor');

const ROUNDS = 10;
/** The line to type after, what is typed, and a name that must be offered. */
const TYPED = [
  ['const notes = express.Router();', 'app.', 'listen'],
  ['const notes = express.Router();', 'notes.use(express.js', 'json'],
  ["  await send('GET', '/old');", '  server.', 'close'],
  ['    const request = http.request(options, (response) => {', '      if (response.sta', 'statusCode'],
];

/** @param {() => Promise<unknown>} work */
async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** @param {string} pellucid @param {string} folder @param {string} file */
async function main(pellucid, folder, file) {
  const [editor, text] = [await new Editor(pellucid, folder).start(), fs.readFileSync(path.join(folder, file), 'utf8')];
  /** @param {string} changed @param {number} findings */
  async function edit(changed, findings) {
    await editor.write(file, changed);
    assert.equal((await editor.diagnostics(file)).length, findings);
  }
  /** @type {Record<string, number[]>} */
  const times = { 'first diagnostics': [await time(() => edit(text, 0))], 'diagnostics after an edit': [], 'those that need the packages': [], completion: [] };
  for (let round = 0; round < ROUNDS; round++) {
    await pause(1000);
    times['diagnostics after an edit'].push(await time(() => edit(`${text}\nsend.lenght.x${round};\n`, 1)));
    await pause(1000);
    times['those that need the packages'].push(await time(async () => {
      await editor.write(file, `${text}\nexpress.Ruoter();\n`);
      while ((await editor.diagnostics(file)).length === 0) await once(editor.events, 'diagnostics');
    }));
    const [line, typed, expected] = TYPED[round % TYPED.length];
    await editor.write(file, text);
    await pause(1000);
    times.completion.push(await time(async () => assert((await editor.complete(file, text.replace(line, `${line}\n${typed}|`))).includes(expected), typed)));
  }
  await editor.stop();
  console.log(JSON.stringify(times));
}

main(process.argv[2], process.argv[3], process.argv[4]);
