'use strict';
// Which site has run which function.

const { deliver, keyOf, ownerOf, placeOf } = require('./support.js');

/**
 * An operation that has begun. `target` is the function that it calls itself.
 * @typedef {{ site: number, kind: string, target?: number }} Operation
 */

/** What the running function is in the middle of. @type {Operation | undefined} */
let pending;
/**
 * The running functions, each with the operation that led to it.
 * @type {{ owner: number, cause: Operation | undefined }[]}
 */
const stack = [];
/** The kind of each edge, by callee and site. The site of an entry is 0. @type {Map<number, Map<number, string>>} */
const edges = new Map();

/** @param {number} site @param {number} callee @param {string} kind */
function add(site, callee, kind) {
  let sites = edges.get(callee);
  if (!sites) edges.set(callee, (sites = new Map()));
  if (!sites.has(site) || kind === 'call' || kind === 'new') sites.set(site, kind);
}

/** @param {number} owner */
function push(owner) {
  stack.push({ owner, cause: pending });
  pending = undefined;
}

/** @param {number} owner @param {string} [kind] */
function enter(owner, kind) {
  if (!pending) add(stack.at(-1)?.owner ?? 0, owner, stack.length > 0 ? 'implicit' : 'entry');
  else if (pending.target !== owner) add(pending.site, owner, kind ?? pending.kind);
  push(owner);
}

/** A function whose `await` has thrown is not on the stack. @param {number} owner */
function leave(owner) {
  const index = stack.findLastIndex((frame) => frame.owner === owner);
  pending = stack[index]?.cause;
  if (index >= 0) stack.length = index;
}

/**
 * Ends a call site. It also drops a callee that has suspended without an event, as `for await` does.
 * @param {number} iid
 */
function finish(iid) {
  const top = stack.at(-1);
  if (top?.cause?.site === keyOf(iid) && top.owner !== ownerOf(keyOf(iid))) stack.pop();
  pending = undefined;
}

/** @param {number} iid */
function access(iid) {
  pending = { site: keyOf(iid), kind: 'accessor' };
}

/** @type {import('../analysis.js').Analysis} */
module.exports = {
  invokeFunPre(iid, _f, _base, _args, isConstructor, _isMethod, functionIid, functionSid) {
    const target = functionIid === undefined ? undefined : keyOf(functionIid, functionSid);
    pending = { site: keyOf(iid), kind: 'callback', target };
    if (target !== undefined) add(pending.site, target, isConstructor ? 'new' : 'call');
  },
  getFieldPre: access,
  putFieldPre: access,
  invokeFun: finish,
  getField: finish,
  putField: finish,
  functionEnter: (iid) => enter(keyOf(iid)),
  scriptEnter: (iid) => enter(keyOf(iid), 'import'),
  functionExit: (iid) => leave(keyOf(iid)),
  scriptExit: (iid) => leave(keyOf(iid)),
  awaitPre: (iid) => leave(ownerOf(keyOf(iid))),
  yieldPre: (iid) => leave(ownerOf(keyOf(iid))),
  awaitPost: (iid) => push(ownerOf(keyOf(iid))),
  yieldPost: (iid) => push(ownerOf(keyOf(iid))),
  endExecution() {
    const calls = [...edges].flatMap(([callee, sites]) => [...sites].map(([site, kind]) => ({ kind, site: placeOf(site), callee: placeOf(callee) })));
    deliver('call-graph', calls.filter(({ callee }) => callee));
  },
};
