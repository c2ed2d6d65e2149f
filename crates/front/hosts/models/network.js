'use strict';
// The functions of net, tls, http and https that make an emitter and add a listener to it in one call.

/** Overloads put the listener in different places. @param {any} emitter @param {string} name @param {any[]} args */
function listenOnce(emitter, name, args) {
  emitter.once(name, $knownFunction(args[args.length]));
  return emitter;
}

/** @param {any} server @param {string} name @param {any[]} args */
function serve(server, name, args) {
  const listener = args[args.length];
  if (typeof listener === 'function') server.on(name, listener);
  else $escape(listener);
  return server;
}

/** @param {any[]} args */
const connect = (...args) => listenOnce($instance('node:net.Socket.prototype'), 'connect', args);
/** @param {any[]} args */
const request = (...args) => listenOnce($instance('node:http.ClientRequest.prototype'), 'response', args);

/** @type {Models} */
module.exports = {
  'node:net.createServer': (...args) => serve($instance('node:net.Server.prototype'), 'connection', args),
  'node:tls.createServer': (...args) => serve($instance('node:tls.Server.prototype'), 'secureConnection', args),
  'node:http.createServer': (...args) => serve($instance('node:http.Server.prototype'), 'request', args),
  'node:https.createServer': (...args) => serve($instance('node:https.Server.prototype'), 'request', args),
  'node:net.connect': connect,
  'node:net.createConnection': connect,
  'node:tls.connect': (...args) => listenOnce($instance('node:tls.TLSSocket.prototype'), 'secureConnect', args),
  'node:http.request': request,
  'node:http.get': request,
  'node:https.request': request,
  'node:https.get': request,
  'node:net.Server.prototype.listen'(...args) {
    return listenOnce(this, 'listening', args);
  },
  'node:net.Server.prototype.close'(...args) {
    return listenOnce(this, 'close', args);
  },
};
