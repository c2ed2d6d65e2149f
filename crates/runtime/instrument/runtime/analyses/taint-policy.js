'use strict';
// Where untrusted text comes from, what passes it on, and where it must not go.

const childProcess = require('node:child_process');
const fs = require('node:fs');
const { IncomingMessage } = require('node:http');
const path = require('node:path');
const querystring = require('node:querystring');
const url = require('node:url');
const vm = require('node:vm');
const { textOf } = require('../scripts.js');
const state = require('../state.js');
const { keyOf } = require('./support.js');

/** @type {Record<'sources' | 'sinks' | 'sanitizers', string[]>} */
const given = JSON.parse(fs.readFileSync(path.join(__dirname, '../config.json'), 'utf8')).taint;

/** @param {any} holder @param {string} [names] By default, all. @returns {unknown[]} */
function functionsOf(holder, names) {
  const keys = names?.split(' ') ?? Object.getOwnPropertyNames(holder);
  return keys.map((key) => Object.getOwnPropertyDescriptor(holder, key)?.value).filter((value) => typeof value === 'function');
}

const FILE_OPERATIONS = 'readFile writeFile appendFile unlink rm readdir';

/** What each sink does with its first argument. @type {Map<unknown, string>} */
const SINKS = new Map();
for (const f of functionsOf(childProcess, 'exec execSync execFile execFileSync spawn spawnSync fork')) SINKS.set(f, 'a command');
for (const f of functionsOf(vm, 'Script compileFunction runInContext runInNewContext runInThisContext')) SINKS.set(f, 'code');
/** A program may well open what its command line names, so these count only for what a request brings. */
const FILE_SINKS = new Set([
  ...functionsOf(fs, `${FILE_OPERATIONS} ${FILE_OPERATIONS.replace(/\w+/g, '$&Sync')} createReadStream createWriteStream`),
  ...functionsOf(fs.promises, FILE_OPERATIONS),
]);

const SANITIZERS = new Set([encodeURIComponent, path.basename]);

/** The built-ins whose result is made of their arguments. @type {Set<unknown>} */
const CARRIERS = new Set([
  ...functionsOf(String.prototype),
  ...functionsOf(Array.prototype, 'join toString'),
  ...functionsOf(RegExp.prototype, 'exec'),
  ...functionsOf(JSON),
  ...functionsOf(Object, 'keys values entries'),
  ...functionsOf(Buffer, 'from concat'),
  ...functionsOf(path),
  ...functionsOf(querystring),
  ...functionsOf(url, 'URL URLSearchParams parse'),
  decodeURI,
  decodeURIComponent,
  atob,
]);

/** @param {unknown} value */
const isRequest = (value) => !state.isProxy(value) && value instanceof IncomingMessage && Boolean(Object.getOwnPropertyDescriptor(value, 'method')?.value);

const REQUEST_FIELDS = new Set(['url', 'headers', 'rawHeaders', 'body', 'query', 'params']);

/**
 * Which of the user's names a property read or a callee is written with.
 * @param {string[]} names @returns {(iid: number, isCall: boolean) => string | undefined}
 */
function spelledAs(names) {
  /** @type {Map<number, string | undefined>} */
  const known = new Map();
  return (iid, isCall) => {
    if (names.length > 0 && !known.has(keyOf(iid))) {
      // For a method call, `iid + 2` is the callee.
      const whole = textOf(state.sid, iid) ?? '';
      const member = isCall ? (textOf(state.sid, iid + 2) ?? '') : whole;
      const text = `.${(isCall && member === whole ? whole.replace(/^new\s+|\([^]*/g, '') : member).replace(/[\s?]/g, '')}`;
      known.set(keyOf(iid), names.find((name) => text.endsWith(`.${name}`)));
    }
    return known.get(keyOf(iid));
  };
}

const [namedSource, namedSink, namedSanitizer] = [given.sources, given.sinks, given.sanitizers].map(spelledAs);

module.exports = { CARRIERS, FILE_SINKS, REQUEST_FIELDS, SANITIZERS, SINKS, isRequest, namedSanitizer, namedSink, namedSource };
