// Instruments ES modules as Node loads them. This runs on a thread of its own.

import { fileURLToPath } from 'node:url';
import instrumenter from './instrumenter.js';

/** @type {import('./instrumenter.js').Settings} */
let settings;

/** @param {typeof settings} given */
export function initialize(given) {
  settings = given;
}

/** @type {import('node:module').LoadHook} */
export async function load(url, context, next) {
  const loaded = await next(url, context);
  if (loaded.format !== 'module' || !url.startsWith('file:') || !loaded.source) return loaded;
  const source = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
  return { ...loaded, source: instrumenter.instrumentFile(settings, fileURLToPath(url), true, source) };
}
