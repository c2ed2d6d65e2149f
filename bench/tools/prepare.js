// Installs pinned packages into the work folder and records what programs really do. What is up to date is kept.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { mutate } = require('./mutate');
const { observe } = require('./observe');
const { programAt, programsIn, truthFile } = require('./programs');

const PINS = ['package.json', 'package-lock.json'];

/**
 * Copies the files and installs the packages that they pin. Tells whether there was anything to do.
 * @param {string} source
 * @param {string} target
 * @param {string[]} files
 */
function install(source, target, files = PINS) {
  /** @param {string} file */
  const isCopied = (file) => fs.readFileSync(path.join(source, file)).equals(fs.readFileSync(path.join(target, file)));
  // npm writes this file last.
  const isInstalled = fs.existsSync(path.join(target, 'node_modules/.package-lock.json'));
  if (isInstalled && files.every((file) => fs.existsSync(path.join(target, file)) && isCopied(file))) return false;

  console.error(`installing ${target}`);
  fs.rmSync(target, { recursive: true, force: true });
  for (const file of files) fs.cpSync(path.join(source, file), path.join(target, file));
  execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], { cwd: target });
  return true;
}

/**
 * @param {string} source A program's folder.
 * @param {string} folder Gets a folder of the same name.
 */
function installProgram(source, folder) {
  const original = programAt(source);
  const program = { ...original, dir: path.join(folder, original.name) };
  const isNew = install(source, program.dir, [...PINS, program.entry]);
  if (isNew) fs.rmSync(truthFile(program, 'mutants'), { force: true });
  return program;
}

/**
 * @param {string} source A folder of programs.
 * @param {string} work Gets the folders `programs` and `truth`.
 * @param {number} seed Picks the mutants.
 */
function prepareCorpus(source, work, seed) {
  const programs = programsIn(source).map(({ dir }) => installProgram(dir, path.join(work, 'programs')));
  fs.mkdirSync(path.join(work, 'truth'), { recursive: true });
  for (const program of programs.filter((each) => !fs.existsSync(truthFile(each, 'mutants')))) {
    console.error(`observing ${program.name}`);
    const observed = observe(program);
    fs.writeFileSync(truthFile(program, 'observed'), JSON.stringify(observed));
    fs.writeFileSync(truthFile(program, 'mutants'), JSON.stringify(mutate(program, observed, seed), null, 1));
  }
  return programs;
}

module.exports = { install, installProgram, prepareCorpus };
