// Uses Node's emitters and callbacks, and prints what they do.
//   events PATH NAME...   the events of one object, in order
//   calls PATH now|later  when a function has called back
//   changes PATH          a function that has changed its receiver or an argument
const childProcess = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const net = require('node:net');
const os = require('node:os');
const readline = require('node:readline');
const stream = require('node:stream');
const util = require('node:util');
const zlib = require('node:zlib');

const seen = new Map();
const { emit } = EventEmitter.prototype;
EventEmitter.prototype.emit = function (name, ...args) {
  if (typeof name === 'string') seen.get(this)?.names.push(name);
  return emit.call(this, name, ...args);
};

function watch(path, emitter) {
  seen.set(emitter, { path, names: [] });
  return emitter;
}

async function useEmitters() {
  const reading = watch('node:fs.ReadStream', fs.createReadStream(__filename));
  const middle = watch('node:stream.PassThrough', new stream.PassThrough());
  await once(reading.pipe(middle).pipe(watch('node:fs.WriteStream', fs.createWriteStream(os.devNull))), 'close');
  await once(watch('node:readline.Interface', readline.createInterface({ input: fs.createReadStream(__filename) })), 'close');
  await once(watch('node:child_process.ChildProcess', childProcess.spawn(process.execPath, ['-p', '1'], { stdio: 'ignore' })), 'close');

  const plain = watch('node:net.Server', net.createServer((socket) => watch('accepted', socket).resume().end('text')));
  await once(plain.listen(0, '127.0.0.1'), 'listening');
  await once(watch('node:net.Socket', net.connect(plain.address().port, '127.0.0.1')).resume(), 'close');
  await once(plain.close(), 'close');

  const web = watch('node:http.Server', http.createServer((request, response) => {
    watch('node:http.IncomingMessage', request).resume();
    watch('node:http.ServerResponse', response).end('text');
  }));
  await once(web.listen(0, '127.0.0.1'), 'listening');
  const request = http.get({ host: '127.0.0.1', port: web.address().port, agent: false }, (response) => response.resume());
  await once(watch('node:http.ClientRequest', request), 'close');
  await once(web.close(), 'close');
}

const CALLS = {
  'Array.prototype.map': (back) => [1].map(back),
  'Map.prototype.forEach': (back) => new Map([[1, 2]]).forEach(back),
  Promise: (back) => new Promise(back),
  'Promise.prototype.then': (back) => Promise.resolve().then(back),
  'process.nextTick': (back) => process.nextTick(back),
  queueMicrotask: (back) => queueMicrotask(back),
  setTimeout: (back) => setTimeout(back),
  setImmediate: (back) => setImmediate(back),
  'node:fs.readFile': (back) => fs.readFile(__filename, back),
  'node:fs.stat': (back) => fs.stat('missing', back),
  'node:zlib.gzip': (back) => zlib.gzip('', back),
  'node:child_process.execFile': (back) => childProcess.execFile(process.execPath, ['-v'], back),
};

const describe = (values) => util.inspect([values, values.map(Object.isExtensible)], { showHidden: true });

function watchChanges() {
  const samples = {
    Array: () => [3, 1, 2],
    Buffer: () => Buffer.from('sample text'),
    Date: () => new Date(1e12 + 1234567),
    Map: () => new Map([[1, 2]]),
    Object: () => ({ a: 1 }),
    RegExp: () => /1/g,
    Set: () => new Set([2]),
  };
  for (const [name, sample] of Object.entries(samples)) {
    for (const [path, owner] of [[name, globalThis[name]], [`${name}.prototype`, globalThis[name].prototype]]) {
      for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
        if (typeof value !== 'function' || key === 'constructor') continue;
        for (const values of [[sample(), 1, 0], [sample(), 2], [sample(), sample(), { b: 2 }]]) {
          const before = describe(values);
          try {
            value.call(...values);
          } catch {
            continue;
          }
          if (describe(values) !== before) console.log('changes', `${path}.${key}`);
        }
      }
    }
  }
}

async function main() {
  watchChanges();
  await useEmitters();
  for (const { path, names } of seen.values()) console.log('events', path, ...names);
  for (const [path, call] of Object.entries(CALLS)) {
    let when = 'now';
    call(() => console.log('calls', path, when));
    when = 'later';
  }
}

void main();
