// Instruments ES modules as Node loads them. This runs on a thread of its own.

import { fileURLToPath, pathToFileURL } from 'node:url';
import instrumenter from './instrumenter.js';

/** @type {import('./instrumenter.js').Settings} */
let settings;

/** @param {typeof settings} given */
export function initialize(given) {
  settings = given;
}

/** @param {string | undefined} url */
const needsTranslation = (url) => Boolean(url?.startsWith('file:') && instrumenter.needsTranslation(fileURLToPath(url)));

/**
 * TypeScript and JSX may leave out an extension, or name the compiled file.
 * @type {import('node:module').ResolveHook}
 */
export function resolve(specifier, context, next) {
  const { parentURL = '' } = context;
  const found = needsTranslation(parentURL) && instrumenter.resolveLeniently(settings, fileURLToPath(parentURL), specifier, true);
  return next(found ? pathToFileURL(found).href : specifier, context);
}

/** @type {import('node:module').LoadHook} */
export async function load(url, context, next) {
  const loaded = await next(url, needsTranslation(url) ? { ...context, format: 'module' } : context);
  if (loaded.format !== 'module' || !url.startsWith('file:') || !loaded.source) return loaded;
  const source = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
  const made = instrumenter.instrument(settings, source, 'module', fileURLToPath(url));
  // Without a source, Node loads it as `require` does.
  return made?.form === 'commonJs' ? { format: 'commonjs' } : { ...loaded, source: made?.code ?? source };
}
