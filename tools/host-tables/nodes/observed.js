// Corrects the declared shapes by what real releases of Node have shown. observed.txt has two kinds of line:
//   member PATH NAME RELEASES VALUE   the declarations lack it, or only these releases have it
//   needs PATH COUNT                  the function takes fewer arguments than it is declared to
const fs = require('node:fs');
const path = require('node:path');
const { ATOMS, UNKNOWN, objectAt } = require('../union');
const { dependencies } = require('./package.json');

/**
 * @import { Shape } from '../shapes'
 * @import { Type } from '../union'
 */

const OBSERVED = path.join(__dirname, 'observed.txt');
const RELEASES = Object.keys(dependencies).map((name) => Number(name.replace('node', '')));

/**
 * Whether the shape at `owner` declares or inherits a member.
 * @param {Map<string, Shape>} byPath
 * @param {string} owner
 * @param {string} name
 * @returns {boolean}
 */
function lookUp(byPath, owner, name) {
  const shape = byPath.get(owner);
  return shape !== undefined && (shape.members.has(name) || shape.parents.some((parent) => lookUp(byPath, parent, name)));
}

/**
 * Overloads are merged, so a callback may share its position with optional settings.
 * @param {Type} parameter
 */
const isNeeded = ({ atoms, callback }) => !atoms.includes(ATOMS.undefined) || callback !== undefined;

/**
 * Declarations also ask for arguments that may be undefined, and for all that Node itself passes to its constructors.
 * @param {Shape} shape
 */
function relaxArguments({ isComplete, path: name, call, construct }) {
  if (isComplete) return;
  if (call) call.required = call.parameters.slice(0, call.required).findLastIndex(isNeeded) + 1;
  if (construct && name.startsWith('node:')) construct.required = 0;
}

/**
 * Changes the shapes, and gives the lines of the table of members that only some releases have.
 * @param {Shape[]} shapes
 */
function applyObserved(shapes) {
  const byPath = new Map(shapes.map((shape) => [shape.path, shape]));
  const limited = [];
  shapes.forEach(relaxArguments);
  for (const line of fs.readFileSync(OBSERVED, 'utf8').trim().split('\n')) {
    const [kind, owner, ...rest] = line.split('\t');
    const shape = byPath.get(owner);
    if (!shape) throw new Error(`there is no ${owner} any more: run \`npm run host-tables -- --observe\``);
    if (kind === 'needs' && shape.call) {
      // In `fs.stat(path, options = {}, callback)`, a parameter with a default comes before one that is needed.
      const spared = shape.call.parameters.slice(Number(rest[0]), shape.call.required);
      if (!spared.some((parameter) => parameter.callback)) shape.call.required -= spared.length;
    } else {
      const [name, releases, value] = rest;
      if (!shape.members.has(name)) shape.members.set(name, byPath.has(value) ? objectAt(value) : UNKNOWN);
      if (releases !== RELEASES.join(',') && !name.startsWith('@@')) limited.push(`${owner}.${name}\t${releases}`);
    }
  }
  return limited;
}

module.exports = { OBSERVED, RELEASES, applyObserved, lookUp };
