// What the engines offer to models. Besides these, a property whose name starts with `$` is hidden
// state: the analyzed program can neither name nor list it.

/** `Function.prototype.call`, `apply` and `bind` themselves. */
declare const $call: Function, $apply: Function, $bind: Function;
/** `require`, for the file that calls it. */
declare const $require: (specifier: string) => any;
/** A new symbol, or the registered one for `key`. */
declare function $symbol(key?: string): symbol;
/** Any one of the object's keys. */
declare function $anyKey(object: any): string;
/** Copies all the properties of `source` to `target`, each under its own name. */
declare function $assign(target: any, source: any): void;
/** What a read of the property gives, though no getter is called. */
declare function $valueOf(object: any, key: PropertyKey): any;
declare function $getterOf(object: any, key: PropertyKey): any;
declare function $setterOf(object: any, key: PropertyKey): any;
declare function $defineGetter(object: any, key: PropertyKey, getter: any): void;
declare function $defineSetter(object: any, key: PropertyKey, setter: any): void;
/** The host keeps the value, and may do anything with it. */
declare function $escape(value: any): void;
/** The host will call this, if it is a function, with arguments that nobody knows. */
declare function $handOver(value: any): void;
/** A value from outside, such as parsed input. */
declare function $unknown(): any;
/** A value that the model does not follow. Unlike `$unknown`, it makes the call graph guess nothing. */
declare function $untracked(): any;
/** The value, if it is one of the functions that the analysis knows. */
declare function $knownFunction(value: any): Function;
/** A new object of the host, whose prototype has this path. */
declare function $instance(path: string): any;
/**
 * These only tell the event analysis what happens. The model itself keeps and calls the listeners. Without its third
 * argument, each is something that the host does in passing, at some time.
 */
declare function $listen(emitter: any, name: any, listener?: any): void;
declare function $listenOnce(emitter: any, name: any, listener?: any): void;
declare function $emit(emitter: any, name: any, event?: any): void;
declare function $remove(emitter: any, name: any, listener: any): void;
/** The global object of a page. */
declare const $window: any;
/** The elements of the page that `text` may find. */
declare function $byId(text: any): any;
declare function $byClass(text: any): any;
declare function $byName(text: any): any;
declare function $byTag(text: any): any;
declare function $bySelector(text: any): any;
/** A new collection of the host, whose prototype has this path, with just these items. */
declare function $collection(path: string, items: any): any;
/** The event object that the browser gives a listener of this name on this target. */
declare function $event(target: any, name: any): any;
/** A string, and a condition, that may be anything. */
declare const $string: string, $maybe: boolean;

/** A file of models: each function stands in for the built-in that the host tables list under its key. */
type Models = Record<string, ((this: any, ...args: any[]) => any) | Function>;
