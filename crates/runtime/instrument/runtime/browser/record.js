'use strict';
// Records a page. The binary serves it, and takes the entries by POST.

const { instrumentEvaluatedBy } = require('../evaluate.js');
const { apply, construct, weakGet, weakSet } = require('../primordials.js');
const state = require('../state.js');
const { intrinsics } = require('../tape/intrinsics.js');

const page = /** @type {any} */ (globalThis);
const { Blob, XMLHttpRequest } = page;
const { open, send } = XMLHttpRequest.prototype;
const { parse, stringify } = JSON;

/** A beacon, which is all that a closing page can send, takes no more than 64 KB. */
const MOST_WAITING = 32 * 1024;
/** The files take the low ones. */
const FIRST_EVALUATED_SID = 1_000_000;

/**
 * Sends a request and waits for the answer, which keeps the pieces in order.
 * @param {string} url @param {unknown} body @returns {string}
 */
function post(url, body) {
  const request = new XMLHttpRequest();
  apply(open, request, ['POST', url, false]);
  apply(send, request, [body]);
  return request.responseText;
}

/** A page cannot ask whether an object is a proxy, and looking into one would run its traps. */
function trackProxies() {
  /** @type {WeakMap<object, true>} */
  const proxies = new WeakMap();
  const { revocable } = Proxy;
  /** @template {object} T @param {T} proxy */
  const tracked = (proxy) => (weakSet(proxies, proxy, true), proxy);
  Proxy.revocable = (target, handler) => {
    const made = revocable(target, handler);
    tracked(made.proxy);
    return made;
  };
  page.Proxy = new Proxy(Proxy, { construct: (native, args) => tracked(construct(native, args)) });
  state.isProxy = (value) => Boolean(weakGet(proxies, /** @type {object} */ (value)));
}

/** @param {{ prefix: string, patterns: object }} settings */
function recordPage({ prefix, patterns }) {
  const service = page.location.origin + prefix;
  require('../install.js').install();
  trackProxies();
  let sid = FIRST_EVALUATED_SID;
  instrumentEvaluatedBy((text, form) => {
    const { code, table } = parse(post(`${service}/instrument`, stringify({ __proto__: null, sid: ++sid, hooks: '', patterns, file: '', form, text })));
    return code === null ? undefined : { sid, code, table };
  });

  const waiting = { pieces: /** @type {Uint8Array[]} */ ([]), size: 0, isClosing: false };
  const take = () => {
    const all = new Blob(waiting.pieces);
    waiting.pieces = [];
    waiting.size = 0;
    return all;
  };
  const deliver = () => waiting.size > 0 && !waiting.isClosing && post(`${service}/entries`, take());
  const { flush, interval, uncaught } = require('../tape/recorder.js').record({
    send(piece) {
      waiting.pieces[waiting.pieces.length] = piece;
      if ((waiting.size += piece.length) > MOST_WAITING) deliver();
    },
    now: page.performance.now.bind(page.performance),
    intrinsics: intrinsics(undefined),
    fatal: [],
  });
  page.setInterval(() => (flush(), deliver()), interval);
  page.addEventListener('error', (/** @type {{ error: unknown }} */ event) => uncaught(event.error));
  page.addEventListener('pagehide', () => {
    waiting.isClosing = true;
    flush();
    page.navigator.sendBeacon(`${service}/end`, take());
  });
  page.document.currentScript.remove();
}

module.exports = { recordPage };
