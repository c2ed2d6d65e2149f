'use strict';
// The DOM. Events can bubble, so all the targets of a page share one table of dispatched events.

/** @this {any} @param {string} name @param {any} listener */
function addEventListener(name, listener) {
  const target = this ?? $window;
  const event = $maybe ? $event(target, name) : $window.$listeners[name];
  $listen(target, name, listener);
  if (typeof listener === 'function') listener.call(target, event);
  else listener.handleEvent(event);
}

/** @this {any} @param {string} type @param {any} init */
function makeEvent(type, init) {
  this.$type = type;
  this.detail = init.detail;
}

/** @this {any} @param {string} type */
function initEvent(type) {
  this.$type = type;
}

/** @this {any} @param {Function} callback @param {any} thisArg */
function forEach(callback, thisArg) {
  callback.call(thisArg, this[this.length], +$string, this);
}

/** @this {any} */
function item() {
  return $maybe ? this[this.length] : null;
}

/** @param {any} child */
const same = (child) => child;
/** @param {any} text */
const byClass = (text) => $collection('web:HTMLCollection.prototype', $byClass(text));
/** @param {any} text */
const byTag = (text) => $collection('web:HTMLCollection.prototype', $byTag(text));
/** @param {any} text */
const bySelector = (text) => ($maybe ? $bySelector(text) : null);

/** @param {Function} callback @param {number} _delay @param {any[]} args */
function startTimer(callback, _delay, ...args) {
  callback.apply($window, args);
  return +$string;
}

/** @type {Models} */
module.exports = {
  'web:EventTarget.prototype.addEventListener': addEventListener,
  'web:EventTarget.prototype.removeEventListener'(name, listener) {
    $remove(this ?? $window, name, listener);
  },
  'web:EventTarget.prototype.dispatchEvent'(event) {
    $emit(this ?? $window, event.$type, event);
    $window.$listeners[event.$type] = event;
    return $maybe;
  },
  'web:Event': makeEvent,
  'web:CustomEvent': makeEvent,
  'web:Event.prototype.initEvent': initEvent,
  'web:CustomEvent.prototype.initCustomEvent': initEvent,

  'web:NonElementParentNode.getElementById': (text) => $byId(text),
  'web:ParentNode.querySelector': bySelector,
  'web:Element.prototype.closest': bySelector,
  'web:ParentNode.querySelectorAll': (text) => $collection('web:NodeList.prototype', $bySelector(text)),
  'web:Document.prototype.getElementsByName': (text) => $collection('web:NodeList.prototype', $byName(text)),
  'web:Document.prototype.getElementsByClassName': byClass,
  'web:Element.prototype.getElementsByClassName': byClass,
  'web:Document.prototype.getElementsByTagName': byTag,
  'web:Element.prototype.getElementsByTagName': byTag,
  'web:Document.prototype.createElement': (tag) => $byTag(tag),
  'web:Node.prototype.appendChild': same,
  'web:Node.prototype.insertBefore': same,
  'web:Node.prototype.removeChild': same,
  'web:Node.prototype.cloneNode'() {
    return this;
  },
  'web:NodeList.prototype.forEach': forEach,
  'web:NodeList.prototype.item': item,
  'web:HTMLCollection.prototype.item': item,
  'web:CustomElementRegistry.prototype.define'(_name, Element) {
    $escape(Element);
    const element = new Element();
    element.connectedCallback();
    element.disconnectedCallback();
    element.attributeChangedCallback($string, $untracked(), $untracked());
  },

  'web:WindowOrWorkerGlobalScope.setTimeout': startTimer,
  'web:WindowOrWorkerGlobalScope.setInterval': startTimer,
  'web:WindowOrWorkerGlobalScope.structuredClone': (value) => ($maybe ? value : $untracked()),
};
