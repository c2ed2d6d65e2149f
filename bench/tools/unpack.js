// Fetches a published package into the work folder. None of its code is run.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

/**
 * Installs the production dependencies that come from the registry, and leaves package.json as it was.
 * @param {string} dir
 */
function installDependencies(dir) {
  const manifest = path.join(dir, 'package.json');
  const original = fs.readFileSync(manifest, 'utf8');
  const ranges = Object.entries(JSON.parse(original).dependencies ?? {});
  const fromRegistry = ranges.filter(([, range]) => /^([\d^~*<>=]|npm:|latest)/.test(range));
  fs.writeFileSync(manifest, JSON.stringify({ dependencies: Object.fromEntries(fromRegistry) }));
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--legacy-peer-deps', '--no-package-lock'];
  const { status } = spawnSync('npm', ['install', ...flags], { cwd: dir });
  fs.writeFileSync(manifest, original);
  return status === 0;
}

/**
 * Gives the folder under `work` that holds the package. One that is there already is kept.
 * @param {string} work
 * @param {string} name
 * @param {string} version
 * @param {boolean} withDependencies
 */
function unpack(work, name, version, withDependencies) {
  const dir = path.resolve(work, `${name.replace('/', '+')}@${version}`);
  if (fs.existsSync(dir)) return dir;
  console.error(`unpacking ${name}@${version}`);
  const cwd = `${dir}.part`;
  fs.rmSync(cwd, { recursive: true, force: true });
  fs.mkdirSync(cwd, { recursive: true });
  const pack = ['pack', '--silent', '--ignore-scripts', `${name}@${version}`];
  const tarball = execFileSync('npm', pack, { cwd, encoding: 'utf8' }).trim();
  execFileSync('tar', ['xzf', tarball, '--strip-components=1', '--warning=none'], { cwd });
  fs.rmSync(path.join(cwd, tarball));
  if (withDependencies && !installDependencies(cwd)) {
    console.error(`${name}@${version}: its dependencies cannot be installed`);
  }
  fs.renameSync(cwd, dir);
  return dir;
}

module.exports = { unpack };
