// Loads the declarations of ECMAScript and Node, and finds the values from which all the others are reached.
const path = require('node:path');
const ts = require('typescript');

const root = path.resolve(__dirname, '../..');
const supplement = ['ecmascript.d.ts', 'node.d.ts'].map((file) => path.join(__dirname, 'supplement', file));

const program = ts.createProgram(supplement, {
  lib: ['lib.esnext.d.ts'],
  types: ['node'],
  typeRoots: [path.join(root, 'node_modules/@types')],
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.CommonJS,
  strict: true,
});
const checker = program.getTypeChecker();

const problems = ts.getPreEmitDiagnostics(program, program.getSourceFile(supplement[0]))
  .concat(ts.getPreEmitDiagnostics(program, program.getSourceFile(supplement[1])));
if (problems.length > 0) throw new Error(ts.formatDiagnostics(problems, ts.createCompilerHost({})));

/** @param {ts.Symbol} symbol */
const resolveAlias = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** @param {string} name As in `NodeJS.Timeout`, or `stream:Readable` for the export of a module. */
function symbolNamed(name) {
  const [first, ...rest] = name.split(/[.:]/);
  let symbol = name.includes(':')
    ? checker.getAmbientModules().find((module) => module.name === `"${first}"`)
    : checker.resolveName(first, undefined, ts.SymbolFlags.All, false);
  for (const part of rest) symbol &&= checker.getExportsOfModule(symbol).find((each) => each.name === part);
  if (!symbol) throw new Error(`nothing declares ${name}`);
  return resolveAlias(symbol);
}

/**
 * The type of what `require` gives for a module.
 * @param {ts.Symbol} module
 */
function requiredType(module) {
  const whole = module.exports?.get(ts.InternalSymbolName.ExportEquals);
  return checker.getTypeOfSymbol(whole ?? checker.tryGetMemberInModuleExports('default', module) ?? module);
}

/** Each core module by its bare name, with its type under each of its spellings (`fs` and `node:fs`). */
function coreModules() {
  /** @type {Map<string, ts.Type[]>} */
  const modules = new Map();
  for (const module of checker.getAmbientModules().toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const name = module.name.slice(1, -1).replace(/^node:/, '');
    modules.set(name, [...(modules.get(name) ?? []), requiredType(module)]);
  }
  return modules;
}

/** @param {ts.Symbol} symbol */
const isEcmaScript = (symbol) =>
  (symbol.declarations ?? []).some((declaration) => program.isSourceFileDefaultLibrary(declaration.getSourceFile()));

/**
 * The name of a type with the namespaces and the module around it.
 * @param {ts.Symbol} symbol
 */
function qualifiedName(symbol) {
  let name = symbol.name;
  for (let node = symbol.declarations?.[0].parent; node; node = node.parent) {
    if (!ts.isModuleDeclaration(node)) continue;
    if (node.name.text === 'global') break;
    name = `${ts.isStringLiteral(node.name) ? node.name.text.replace(/^(node:)?/, 'node:') : node.name.text}.${name}`;
  }
  return name;
}

/**
 * The run-time name of a property, or nothing if it exists only for the compiler or has a private symbol for its key.
 * @param {ts.Symbol} property
 */
function memberName(property) {
  if (property.name.startsWith('__@')) {
    const key = ts.getNameOfDeclaration(property.declarations?.[0])?.getText() ?? '';
    return key.startsWith('[Symbol.') ? `@@${key.slice('[Symbol.'.length, -1)}` : undefined;
  }
  return /^(__promisify__$|#|__#)/.test(property.name) ? undefined : property.name;
}

/** @param {ts.Type} type */
const isCallable = (type) => type.getCallSignatures().length + type.getConstructSignatures().length > 0;

/**
 * The class or interface that a type instantiates.
 * @param {ts.Type} type
 */
function interfaceOf(type) {
  const target = /** @type {Partial<ts.TypeReference>} */ (type).target ?? type;
  return target.isClassOrInterface() ? target : undefined;
}

/** @param {ts.Type} type */
const typeArguments = (type) =>
  type.flags & ts.TypeFlags.Object && /** @type {ts.ObjectType} */ (type).objectFlags & ts.ObjectFlags.Reference
    ? checker.getTypeArguments(/** @type {ts.TypeReference} */ (type))
    : [];

module.exports = {
  checker, coreModules, interfaceOf, isCallable, isEcmaScript, memberName, qualifiedName, root, symbolNamed,
  typeArguments,
};
