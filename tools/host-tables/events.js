// Finds the events that an emitter's declaration names, with the arguments of their listeners.
const ts = require('typescript');
const { checker } = require('./declarations');
const { translateSignatures } = require('./translate');

/** @import { Place } from './translate' */

/** Declarations do not always list the same events under each of these. */
const LISTENING_METHODS = new Set(['on', 'once', 'addListener']);

/** What Node emits and its declarations leave out. @type {Record<string, string[] | undefined>} */
const UNDECLARED = {
  'node:stream.Writable.prototype': ['prefinish'],
  'node:net.Socket.prototype': ['agentRemove', 'free'],
  'node:http.IncomingMessage.prototype': ['aborted', 'timeout'],
  'node:http.OutgoingMessage.prototype': ['socket', 'timeout'],
  'node:http.Server.prototype': ['timeout'],
  'node:http.Agent.prototype': ['free', 'keylog'],
  'node:fs.StatWatcher.prototype': ['change', 'stop'],
  'node:tty.ReadStream.prototype': ['keypress'],
  'node:readline.Interface.prototype': ['keypress'],
  'node:child_process.ChildProcess.prototype': ['internalMessage'],
};

/**
 * @param {ts.Signature} overload
 * @returns {{ name: string, listener: ts.Type }[]}
 */
function eventsOfOverload(overload) {
  const [event, listener] = overload.parameters.map((parameter) => checker.getTypeOfSymbol(parameter));
  if (!listener) return [];
  // on<K extends keyof Events>(event: K, listener: Events[K])
  if (listener.flags & ts.TypeFlags.IndexedAccess) {
    const { objectType } = /** @type {ts.IndexedAccessType} */ (listener);
    return objectType.getProperties().map((each) => ({ name: each.name, listener: checker.getTypeOfSymbol(each) }));
  }
  // on(event: 'data', listener: (chunk: Buffer) => void)
  const names = (event.isUnion() ? event.types : [event]).filter((type) => type.isStringLiteral());
  return names.map(({ value }) => ({ name: value, listener }));
}

/**
 * @param {{ name: string, type: ts.Type }[]} members
 * @param {Place} place
 */
function events(members, place) {
  const found = members.filter(({ name }) => LISTENING_METHODS.has(name))
    .flatMap(({ type }) => type.getCallSignatures())
    .flatMap(eventsOfOverload);
  return new Map([...new Set([...found.map(({ name }) => name), ...(UNDECLARED[place.path] ?? [])])].map((name) => {
    const overloads = found.filter((event) => event.name === name)
      .flatMap(({ listener }) => listener.getCallSignatures());
    const listener = translateSignatures(overloads, { ...place, path: `${place.path}#${name}`, isInput: true });
    return [name, listener?.parameters ?? []];
  }));
}

module.exports = { events };
