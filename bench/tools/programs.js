// The programs of a folder, and what was recorded about them.
const fs = require('node:fs');
const path = require('node:path');

/**
 * @typedef {object} Program
 * @property {string} name
 * @property {string} dir
 * @property {string} entry
 */

/** @param {string} name */
const isSelected = (name) => process.env.ONLY?.split(',').includes(name) ?? true;

/**
 * @param {string} dir
 * @returns {Program}
 */
function programAt(dir) {
  const entry = fs.readdirSync(dir).find((file) => file.startsWith('main.'));
  if (!entry) throw new Error(`${dir} has no main file`);
  return { name: path.basename(dir), dir, entry };
}

/**
 * Every program in the folder, or those that ONLY=a,b names.
 * @param {string} folder
 */
const programsIn = (folder) =>
  fs.readdirSync(folder).filter(isSelected).map((name) => programAt(path.resolve(folder, name)));

/** @type {(program: Program, kind: 'observed' | 'mutants') => string} */
const truthFile = ({ dir, name }, kind) => path.join(dir, '../../truth', `${name}.${kind}.json`);

/** @param {string} file */
const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

/** @type {(program: Program) => import('./observe').Observed} */
const readObserved = (program) => readJson(truthFile(program, 'observed'));

/** @type {(program: Program) => import('./mutate').Mutant[]} */
const readMutants = (program) => readJson(truthFile(program, 'mutants'));

module.exports = { isSelected, programAt, programsIn, readJson, readMutants, readObserved, truthFile };
