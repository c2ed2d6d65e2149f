#!/usr/bin/env node
// usage: tsc-folder.js WORK [--strict]
// Runs `tsc --checkJs` on all the JavaScript of this folder, and prints its errors as findings.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const modules = path.join(process.argv[2], 'peers/node_modules');
const strict = process.argv[3] === '--strict' ? ['--strictNullChecks'] : [];

/** @param {string[]} files */
function check(files) {
  const { stdout } = spawnSync(path.join(modules, '.bin/tsc'), [
    '--allowJs', '--checkJs', '--noEmit', '--skipLibCheck', '--ignoreConfig', '--strict', 'false', ...strict,
    '--pretty', 'false', '--target', 'esnext', '--module', 'nodenext', '--types', 'node',
    '--typeRoots', path.join(modules, '@types'), ...files,
  ], { encoding: 'utf8', maxBuffer: 2 ** 30 });
  return [...stdout.matchAll(/^(.+?)\((\d+),\d+\): error (TS\d+): (.*)/gm)]
    .map(([, file, line, rule, message]) => ({ file, line: Number(line), rule, message }));
}

/** @param {{ rule: string }} finding */
const isSyntaxError = ({ rule }) => /^TS(1|8|17|18)\d{3}$|^TS2(657|754|809)$/.test(rule);

/** @param {{ rule: string, message: string }} finding */
const isAboutAbsentPackage = ({ rule, message }) => ['TS2307', 'TS7016'].includes(rule) && !/'\.\.?\//.test(message);

let files = fs.readdirSync('.', { recursive: true, encoding: 'utf8' })
  .filter((file) => /(?<!\.min)\.[cm]?js$/.test(file) && !/(^|\/)node_modules\//.test(file) && fs.statSync(file).isFile());
let findings = check(files);
// Syntax errors stop tsc early, so the files that have them are left out. That helps unless another file imports them.
while (findings.every(isSyntaxError) && findings.some(({ file }) => files.includes(file))) {
  const broken = new Set(findings.map(({ file }) => file));
  files = files.filter((file) => !broken.has(file));
  findings = files.length > 0 ? check(files) : [];
}
console.log(JSON.stringify({ findings: findings.filter((finding) => !isAboutAbsentPackage(finding)) }));
