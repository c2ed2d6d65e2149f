'use strict';
// The side of `explore` under Node. In place of the program, it takes one list of arguments a line, and answers with a
// run.

const { writeSync } = require('node:fs');
const { createRequire } = require('node:module');
const { createInterface } = require('node:readline');
const { pathToFileURL } = require('node:url');
const { runInThisContext } = require('node:vm');
const { api } = require('../api.js');
const { HALT, analysis, endRun, halt, startRun } = require('../explore/follow.js');
const { describe, finish, guardProcess } = require('../explore/outcome.js');

const { exit } = process;
const { stringify, parse } = JSON;

/** The program may print too, and may have made the pipe non-blocking. @param {unknown} answer */
function send(answer) {
  const bytes = Buffer.from(`\n\u0001=${stringify(answer, (_key, value) => (typeof value === 'string' ? value.toWellFormed() : value))}\n`);
  for (let sent = 0; sent < bytes.length; ) {
    try {
      sent += writeSync(1, bytes, sent);
    } catch (error) {
      if (Object(error).code !== 'EAGAIN') throw error;
    }
  }
}

/** @param {string} file */
async function load(file) {
  try {
    return { exports: createRequire(file)(file), isModule: false };
  } catch (error) {
    if (!String(Object(error).code).startsWith('ERR_REQUIRE_')) throw error;
    return { exports: await import(pathToFileURL(file).href), isModule: true };
  }
}

async function serve() {
  const [{ file, path, isPlain }, lines] = [parse(api.initParams.explore), createInterface({ input: process.stdin })[Symbol.asyncIterator]()];
  process.stdout.write = process.stderr.write = () => true;
  guardProcess(HALT, halt);
  const { exports, isModule } = await load(file);
  let [holder, callee] = [undefined, exports];
  for (const name of path) [holder, callee] = [callee, callee?.[name]];
  if (typeof callee !== 'function') {
    const offered = Object.keys(Object(callee ?? holder)).filter((name) => typeof Object(callee ?? holder)[name] === 'function');
    throw new Error(`it is no function${offered.length > 0 ? `; these are: ${offered.slice(0, 20).join(', ')}` : ''}`);
  }
  const isClass = /^class\b/.test(callee.toString());
  send({ isModule, isClass });
  for await (const line of lines) {
    const plain = runInThisContext(parse(line));
    const args = isPlain ? plain : startRun(plain, callee);
    const ending = await finish(() => (isClass ? Reflect.construct(callee, args) : Reflect.apply(callee, holder, args)), HALT);
    send({ ...endRun(ending), outcome: describe(ending) });
  }
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  ...analysis,
  onReady: () => void serve().catch((error) => send({ error: error === HALT ? 'it exits as it loads' : String(Object(error).message ?? error).split('\n')[0] })).finally(() => exit()),
};
