// Runs test262's test/language as it is, and instrumented with all hooks.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

/**
 * @typedef {object} Test
 * @property {string} file Within the folder of the plain or the instrumented tests.
 * @property {string[]} flags
 * @property {string[]} includes
 * @property {string} [error] The name of the error that it must throw.
 */

/** @param {string} text @param {string} key A list in the test's header, in either of YAML's forms. */
function listed(text, key) {
  const [, inline, block] = new RegExp(`^${key}:\\s*(?:\\[(.*)\\]|((?:\\s+- .*)+))`, 'm').exec(text) ?? [];
  return (inline ?? block ?? '').split(/,|\s+- /).map((item) => item.trim()).filter(Boolean);
}

/**
 * Modules get a folder of their own, whose package says what they are. A test runs in strict mode only if it asks to.
 * @param {string} language
 * @param {string} plain
 */
function writeTests(language, plain) {
  /** @param {string} file @param {string} text */
  const write = (file, text) => {
    fs.mkdirSync(path.dirname(path.join(plain, file)), { recursive: true });
    fs.writeFileSync(path.join(plain, file), text);
  };
  write('modules/package.json', '{ "type": "module" }');
  /** @type {Test[]} */
  const tests = [];
  for (const name of fs.readdirSync(language, { recursive: true, encoding: 'utf8' }).filter((file) => /\.js(on)?$/.test(file))) {
    if (process.env.ONLY && !new RegExp(process.env.ONLY).test(name) && !name.includes('_FIXTURE')) continue;
    const text = fs.readFileSync(path.join(language, name), 'utf8');
    const flags = listed(text, 'flags');
    if (name.includes('_FIXTURE')) {
      for (const folder of ['modules', 'scripts']) write(`${folder}/${name}`, text);
      continue;
    }
    const file = `${flags.includes('module') ? 'modules' : 'scripts'}/${name}`;
    write(file, flags.includes('onlyStrict') ? `'use strict';${text}` : text);
    tests.push({ file, flags, includes: listed(text, 'includes'), error: /^negative:[^]*?type: *(\w+)/m.exec(text)?.[1] });
  }
  return tests;
}

/**
 * @param {string} suite A checkout of tc39/test262.
 * @param {string} work
 * @param {string} pellucid
 * @returns {{ underNode: number, failures: string[] }}
 */
function scoreTest262(suite, work, pellucid) {
  const folder = path.join(work, 'test262');
  fs.rmSync(folder, { recursive: true, force: true });
  const tests = writeTests(path.join(suite, 'test/language'), path.join(folder, 'plain'));
  // The remarks are about the tests that must not parse.
  execFileSync(pellucid, ['instrument', 'plain', '-o', 'hooked'], { cwd: folder, stdio: 'ignore' });
  const host = ['--experimental-vm-modules', '--no-warnings', path.join(__dirname, 'test262-host.js'), suite, folder, pellucid];
  const total = { underNode: 0, failures: /** @type {string[]} */ ([]) };
  // Node never frees a context that has had modules.
  const BATCH = 400;
  for (let start = 0; start < tests.length; start += BATCH) {
    const input = JSON.stringify(tests.slice(start, start + BATCH));
    const { underNode, failures } = JSON.parse(execFileSync(process.execPath, host, { input, encoding: 'utf8', timeout: 300_000 }));
    total.underNode += underNode;
    total.failures.push(...failures);
  }
  return total;
}

module.exports = { scoreTest262 };
