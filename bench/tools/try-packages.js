// Plain `check` in the folder of each of some popular packages.
const fs = require('node:fs');
const path = require('node:path');
const { runTool } = require('./command');
const { sum } = require('./numbers');
const { install } = require('./prepare');

/** The lines of its code that are not blank. @param {string} dir */
function linesIn(dir) {
  const files = fs.readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.[cm]?[jt]sx?$/.test(file) && !/node_modules|\.d\.[cm]?ts$|\.min\./.test(file))
    .map((file) => path.join(dir, file)).filter((file) => fs.statSync(file).isFile());
  return sum(files.map((file) => fs.readFileSync(file, 'utf8').split('\n').filter((line) => line.trim()).length));
}

/** @param {string} work @param {string} pellucid */
function tryPackages(work, pellucid) {
  const [manifest, root] = [path.join(__dirname, '../packages'), path.join(work, 'packages')];
  install(manifest, root);
  return Object.keys(require(path.join(manifest, 'package.json')).dependencies).map((name) => {
    // Under node_modules it would count as installed, and some rules would hold back.
    const dir = path.join(root, 'own', name);
    fs.cpSync(path.join(root, 'node_modules', name), dir, { recursive: true });
    const { json, seconds } = runTool([pellucid, 'check', '--format', 'json'], { dir, entry: '' });
    /** @type {{ file: string, line: number, message: string }[] | undefined} */
    const findings = json?.findings;
    return { name, lines: linesIn(dir), seconds, findings };
  });
}

module.exports = { tryPackages };
