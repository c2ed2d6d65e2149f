const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { folder } = require('./folder');

test('the tarball installs in an empty folder, where npx runs it', (t) => {
  const script = path.join(__dirname, '../../../scripts/package');
  const tarball = execFileSync(script, [folder(t, {})], { encoding: 'utf8' }).trim();
  const cwd = folder(t, { 'a.js': 'Math.max(1, 2).toFixd(1);' });
  execFileSync('npm', ['install', '--offline', '--no-audit', '--no-fund', '--prefix', '.', tarball], { cwd });
  const { status, stdout } = spawnSync('npx', ['--offline', '--no', 'pellucid', 'check'], { cwd, encoding: 'utf8' });
  assert.match(stdout, /did you mean `toFixed`/);
  assert.equal(status, 1);

  const manual = path.join(cwd, 'node_modules/pellucid/docs/manual');
  const [, link] = /\[null-access\]\((.*?)\)/.exec(fs.readFileSync(path.join(manual, 'check.md'), 'utf8'));
  assert.match(fs.readFileSync(path.join(manual, link), 'utf8'), /^# null-access/);
});
