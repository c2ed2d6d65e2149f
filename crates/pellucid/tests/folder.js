// For the tests that need a library from npm. cli/with_node.rs runs them, and names the binary in PELLUCID.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** A temporary folder with these files, which is removed after the test. */
function folder(t, files) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'pellucid é ')));
  t.after(() => fs.rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  }
  return root;
}

const pellucid = (cwd, ...words) => spawnSync(process.env.PELLUCID, words, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });

module.exports = { folder, pellucid };
