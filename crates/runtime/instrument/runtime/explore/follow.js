'use strict';
// The analysis: it gives each value that depends on the input a shadow, and notes each decision on one.

const { follow } = require('../shadows.js');
const state = require('../state.js');
const { noteWantedTypes, ofBuiltIn } = require('./builtins.js');
const { Inputs } = require('./inputs.js');
const { chooseKey, ofBinary, ofTemplate, ofUnary } = require('./operators.js');
const { character, itemShadows, lengthOf } = require('./strings.js');
const { Trace, current, siteOf } = require('./trace.js');
const { SPECIMENS, TYPES, concrete, decideOn, isSymbolic, recall, shadowOf, symbolic, typeOf, typesWith, use } = require('./values.js');

/** @import { Cell, Shadow } from './trace.js' */

const { BOOLEAN, NUMBER, STRING, ARRAY, OBJECT, FUNCTION } = TYPES;
const MOST_STEPS = 200_000;
/** The arguments beyond those that are passed are there as `undefined`, until they are wanted. */
const MOST_ARGUMENTS = 8;
/** Is thrown at each step once the run has to end. */
const HALT = Object.freeze(new Error('the exploration has stopped this run'));

const newRun = (steps = Infinity) => ({
  inputs: new Inputs(),
  /** @type {Cell[]} */
  args: [],
  steps,
  depth: 0,
  /** What a `throw` has last thrown. @type {{ value: unknown, site: number } | undefined} */
  thrown: undefined,
  /** What `catch` clauses have got from the engine or from a built-in. @type {Set<unknown>} */
  caught: new Set(),
  /** The last property access or call. */
  site: /** @type {number | undefined} */ (undefined),
  isNullAccess: false,
  /** @type {Cell | undefined} */
  returned: undefined,
});
let run = newRun();
let operator = '';
/** The shadow of what the source spells out. It belongs to no run. @type {Shadow} */
const CONSTANT = { trace: new Trace() };
/** The functions whose branches have been announced. @type {Set<number>} */
const entered = new Set();

/** The texts of a template around its parts, if they can be told. @param {Cell[]} parts @param {string} result */
function textsAround(parts, result) {
  const texts = [];
  for (const { value } of parts) {
    const text = typeof value === 'string' || typeof value === 'number' ? `${value}` : '';
    const at = text ? result.indexOf(text) : -1;
    if (at < 0) return [];
    texts.push(result.slice(0, at));
    result = result.slice(at + text.length);
  }
  return [...texts, result];
}

/** @type {import('../shadows.js').Rules<Shadow>} */
const rules = {
  arise: (_iid, value, how) => (how === 'literal' && Object(value) !== value ? CONSTANT : undefined),
  unexplained: (_iid, value) => recall(value),
  derive(iid, operands, result) {
    if (!operands.some(shadowOf)) return undefined;
    if (current.trace.isFull) return concrete(iid, result);
    if (operator === '`') return ofTemplate(iid, textsAround(operands, `${result}`), operands, `${result}`);
    return (operands.length === 1 ? ofUnary : ofBinary)(iid, operator, operands, result);
  },
  load(iid, base, key, value, stored, keyCell = { value: key, shadow: undefined }) {
    if (typeof base.value === 'string' && [base, keyCell].some(shadowOf) && !current.trace.isFull) {
      if (key === 'length') return isSymbolic(base) ? symbolic(lengthOf(base)) : shadowOf(base);
      if (typeof key === 'number' && key >= 0 && [base, keyCell].some(isSymbolic)) return character(iid, value, base, keyCell);
      return typeof value === 'string' ? concrete(iid, value) : undefined;
    }
    const item = itemShadows.get(base.value)?.[Number(typeof key === 'symbol' || Object(key) === key ? NaN : key)];
    return stored?.shadow ?? run.inputs.field(base.value, key, value) ?? item ?? (typeof value === 'string' && value && !stored ? recall(value) : undefined);
  },
  beforeCall(call) {
    run.site = siteOf(call.iid);
    use('needs', call.iid, call.callee, FUNCTION);
    noteWantedTypes(call);
  },
  result: (call, value, returned) => (returned ? returned.shadow : shadowOf(call.callee) ? recall(value) : (ofBuiltIn(call, value) ?? recall(value))),
};

const { callbacks, peek, begin } = follow(rules);

function step() {
  if (--run.steps < 0) throw HALT;
}

/**
 * @param {number} iid
 * @param {unknown} holder
 * @param {unknown} key
 * @param {boolean} isComputed
 * @param {boolean} isCall
 */
function beforeAccess(iid, holder, key, isComputed, isCall) {
  const keyCell = isComputed ? peek(iid, key) : undefined;
  const [isIndex, cell] = [typeof key === 'number' || key === 'length', peek(iid, holder, keyCell)];
  const having = () => typesWith(SPECIMENS.map((specimen) => typeof key === 'string' && key in Object(specimen ?? Object.create(null))));
  if (shadowOf(cell)) use('needs', iid, cell, isIndex ? STRING | ARRAY : isCall || key === 'constructor' ? having() || OBJECT : OBJECT | (shadowOf(keyCell) ? ARRAY : 0));
  if (keyCell && shadowOf(keyCell)) {
    if (typeof holder === 'string') use('needs', iid, keyCell, NUMBER);
    else chooseKey(iid, keyCell, holder);
  }
  Object.assign(run, { site: siteOf(iid), isNullAccess: holder === null || holder === undefined });
  run.inputs.isAnnounced = true;
}

/** All the branches in a function count once it has run. @param {number} iid */
function announceBranches(iid) {
  const sites = state.tables[state.sid]?.sites ?? [];
  const [line, column, endLine, endColumn] = sites[(iid >> 2) - 1] ?? [];
  sites.forEach(([first, start, , , kind], index) => {
    if (kind === 'branch' && (first - line || start - column) >= 0 && (first - endLine || start - endColumn) < 0) siteOf(4 * (index + 1));
  });
}

/** @type {import('../analysis.js').Analysis} */
const analysis = {
  ...callbacks,
  statement(iid) {
    step();
    run.inputs.recent.clear();
    run.isNullAccess = false;
    callbacks.statement?.(iid);
  },
  conditional(iid, value) {
    step();
    if (run.steps === Infinity) return;
    const cell = peek(iid, value);
    current.trace.taken.add(2 * siteOf(iid) + (value ? 1 : 0));
    if (shadowOf(cell)) decideOn(siteOf(iid), cell);
  },
  read(iid, name, value, isGlobal, isScriptLocal) {
    callbacks.read?.(iid, name, value, isGlobal, isScriptLocal);
    const cell = peek(iid, value);
    if (shadowOf(cell)) run.inputs.touch(cell);
  },
  declare(iid, name, value, isArgument, index, isCaught) {
    if (isCaught && run.thrown?.value !== value) run.caught.add(value);
    if (isArgument && run.depth === 1 && run.args[index]) {
      run.inputs.touch(run.args[index]);
      // The parameter has a default.
      if (value !== undefined && run.args[index].value === undefined) use('maybe', iid, run.args[index], typeOf(value));
    }
    callbacks.declare?.(iid, name, value, isArgument, index, isCaught);
  },
  functionEnter(iid, f, receiver, args) {
    run.depth++;
    if (run.steps !== Infinity && entered.size < entered.add(siteOf(iid)).size) announceBranches(iid);
    callbacks.functionEnter?.(iid, f, receiver, args);
  },
  getFieldPre: (iid, holder, key, isComputed, _isOpAssign, isCall) => beforeAccess(iid, holder, key, isComputed, isCall),
  putFieldPre: (iid, holder, key, _value, isComputed) => beforeAccess(iid, holder, key, isComputed, false),
  binary(iid, op, left, right, result, ...flags) {
    operator = op;
    callbacks.binary?.(iid, op, left, right, result, ...flags);
  },
  unary(iid, op, operand, result) {
    operator = op;
    callbacks.unary?.(iid, op, operand, result);
  },
  template(iid, parts, result) {
    operator = '`';
    callbacks.template?.(iid, parts, result);
  },
  _return(iid, value) {
    run.returned = peek(iid, value);
    callbacks._return?.(iid, value);
  },
  _throw(iid, value) {
    // A `throw` of what it has caught passes that on, whoever has made it.
    if (run.thrown?.value !== value && !run.caught.has(value)) run.thrown = { value, site: siteOf(iid) };
  },
};

/** Gives the arguments to pass. @param {unknown[]} plain @param {Function} callee */
function startRun(plain, callee) {
  current.trace = new Trace();
  run = newRun(MOST_STEPS);
  const positions = Array.from({ length: Math.max(MOST_ARGUMENTS, plain.length) }, (_, index) => index);
  run.args = positions.toReversed().map((index) => run.inputs.cell(plain[index], [index])).toReversed();
  const takesMore = /\.\.\.|\barguments\b/.test(callee.toString());
  for (const cell of run.args.slice(0, Math.max(callee.length, 1, takesMore ? Math.min(plain.length + 1, 3) : 0))) run.inputs.touch(cell);
  begin(run.args);
  return run.args.slice(0, plain.length).map((cell) => cell.value);
}

/** Adds what only the end of the run shows. @param {import('./outcome.js').Ending} ending */
function endRun({ kind, value }) {
  const [{ trace }, { inputs, returned, thrown }] = [current, run];
  const result = returned && Object.is(returned.value, value) ? returned : { value, shadow: undefined };
  if (kind === 'returns' && typeof value === 'boolean' && shadowOf(result)) decideOn(siteOf(0, 'result', 0), result);
  const isDeliberate = kind === 'throws' && thrown !== undefined && thrown.value === value;
  // A pattern, a spread or a built-in has refused a value, and no event says which.
  const isUnexplained = value instanceof TypeError && kind === 'throws' && !isDeliberate && !run.isNullAccess && !value.message.endsWith(' a function');
  const suspects = [...inputs.recent].filter((path) => isUnexplained && trace.uses.every((it) => it.path !== path || it.kind !== 'needs'));
  const culprit = suspects.findLast((path) => (inputs.touched.get(path) ?? null) === null) ?? suspects.at(-1);
  for (const [path, found] of inputs.touched) {
    if (path === culprit) trace.use('needs', siteOf(0, 'refused', 0), path, (NUMBER | STRING | ARRAY | OBJECT | FUNCTION) & ~typeOf(found));
    if (found === undefined && trace.uses.every((it) => it.path !== path)) trace.use('maybe', siteOf(0, 'unused', 0), path, BOOLEAN | NUMBER | STRING);
  }
  const site = isDeliberate ? thrown.site : run.site;
  run = newRun();
  current.trace = new Trace();
  return { trace, isDeliberate, site, isConstant: result.shadow === CONSTANT };
}

module.exports = { HALT, analysis, endRun, halt: () => void (run.steps = run.steps === Infinity ? Infinity : 0), startRun };
