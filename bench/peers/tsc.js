#!/usr/bin/env node
// usage: tsc.js WORK
// Runs `tsc --checkJs` (not strict) on the files that this folder's program loads; prints its errors as findings.
const { spawnSync } = require('node:child_process');
const path = require('node:path');

/** @type {import('../tools/observe').Observed} */
const { files } = require(path.resolve('../../truth', `${path.basename(process.cwd())}.observed.json`));
const modules = path.join(process.argv[2], 'peers/node_modules');
const { stdout } = spawnSync(path.join(modules, '.bin/tsc'), [
  '--allowJs', '--checkJs', '--noEmit', '--skipLibCheck', '--ignoreConfig', '--strict', 'false', '--pretty', 'false',
  '--target', 'esnext', '--module', 'nodenext', '--types', 'node', '--typeRoots', path.join(modules, '@types'),
  ...files.map(({ file }) => file),
], { encoding: 'utf8', maxBuffer: 2 ** 28 });
const findings = [...stdout.matchAll(/^(.+?)\((\d+),\d+\): error (TS\d+)/gm)]
  .map(([, file, line, rule]) => ({ file, line: Number(line), rule }));
console.log(JSON.stringify({ findings }));
