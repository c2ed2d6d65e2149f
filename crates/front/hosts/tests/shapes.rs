//! What the tables say about well-known objects.

use pellucid_hosts::Atom::{self, Array, Callback, Null, Number, Promise, This, Undefined, Unknown, WellKnownSymbol};
use pellucid_hosts::{
    Shape, Signature, core_module, environments_with, global_object, is_member_name, releases_with, shape_named,
};

#[track_caller]
fn shape(path: &str) -> &'static Shape {
    shape_named(path).unwrap_or_else(|| panic!("no shape is named {path}")).get()
}

fn object(path: &str) -> Atom {
    Atom::Object(shape_named(path).unwrap())
}

fn instance(path: &str) -> Atom {
    Atom::Instance(shape_named(path).unwrap())
}

fn member(path: &str, name: &str) -> &'static [Atom] {
    &shape(path).member(name).unwrap().ty
}

fn call(path: &str) -> &'static Signature {
    shape(path).call.as_ref().unwrap()
}

fn parents(path: &str) -> Vec<&'static str> {
    shape(path).parents.iter().map(|parent| parent.get().path).collect()
}

fn callback(ty: &[Atom]) -> &Signature {
    ty.iter().find_map(|atom| if let Callback(signature) = atom { Some(signature) } else { None }).unwrap()
}

#[test]
fn constructors_prototypes_and_methods_are_linked() {
    assert_eq!(member("globalThis", "Array"), [object("Array")]);
    assert_eq!(member("Array", "prototype"), [object("Array.prototype")]);
    assert_eq!(member("Array.prototype", "constructor"), [object("Array")]);
    assert_eq!(member("Array.prototype", "map"), [object("Array.prototype.map")]);
    assert_eq!(parents("Array.prototype.map"), ["Function.prototype"]);
    assert_eq!(parents("TypeError"), ["Error"]);
    assert_eq!(parents("TypeError.prototype"), ["Error.prototype"]);
    assert_eq!(parents("RegExpMatchArray.prototype"), ["Array.prototype"]);
    assert_eq!(parents("Generator.prototype"), ["Iterator.prototype"]);
    assert_eq!(
        parents("node:stream.Duplex.prototype"),
        ["node:stream.Readable.prototype", "node:stream.Writable.prototype"]
    );
}

#[test]
fn an_object_has_one_path_however_it_is_reached() {
    assert_eq!(core_module("process"), shape_named("process"));
    assert_eq!(core_module("events"), shape_named("node:events.EventEmitter"));
    assert_eq!(member("node:events.EventEmitter", "EventEmitter"), [object("node:events.EventEmitter")]);
    assert_eq!(member("node:fs", "promises"), [object("node:fs/promises")]);
    assert_eq!(member("node:timers", "setTimeout"), [object("setTimeout")]);
    assert_eq!(member("node:buffer", "Buffer"), [object("Buffer")]);
    assert_eq!(member("globalThis", "global"), [object("globalThis")]);
    assert_eq!(member("node:stream.Readable.prototype", "pipe"), [object("node:stream.Readable.prototype.pipe")]);
}

#[test]
fn overloads_are_merged() {
    let read = call("node:fs.realpathSync");
    assert_eq!(read.required, 1);
    assert_eq!(read.returns, [instance("Buffer.prototype"), Atom::String]);
    assert_eq!(call("Math.max").rest, Some(vec![Number]));
}

#[test]
fn results_keep_their_structure() {
    assert_eq!(call("String.prototype.split").returns, [Array(vec![Atom::String])]);
    assert_eq!(call("RegExp.prototype.exec").returns, [Null, instance("RegExpExecArray.prototype")]);
    assert_eq!(call("node:fs/promises.realpath").returns, [Promise(vec![instance("Buffer.prototype"), Atom::String])]);
    assert_eq!(call("node:events.EventEmitter.prototype.on").returns, [This]);
    assert_eq!(call("Array.prototype.pop").returns, [Unknown]);
    assert_eq!(call("process.exit").returns, []);
    assert_eq!(member("Symbol", "iterator"), [WellKnownSymbol("@@iterator")]);
    assert_eq!(member("Error.prototype", "stack"), [Atom::String, Undefined]);
    assert_eq!(shape("String.prototype").items, Some(vec![Atom::String]));
    assert!(shape("process.env").has_string_index);
}

#[test]
fn callbacks_and_events_tell_what_the_host_passes() {
    let listener = callback(&call("node:http.createServer").parameters[0]);
    let expected =
        [[instance("node:http.IncomingMessage.prototype")], [instance("node:http.ServerResponse.prototype")]];
    assert_eq!(listener.parameters, expected);

    let event = |path, name| &shape(path).events.iter().find(|event| event.name == name).unwrap().arguments;
    assert_eq!(*event("node:http.Server.prototype", "request"), expected);
    assert_eq!(*event("node:fs.ReadStream.prototype", "open"), [[Number]]);
    assert_eq!(*event("process", "exit"), [[Number]]);
    assert_eq!(shape("process").member("on"), None);
}

#[test]
fn only_ecmascript_is_complete() {
    for path in ["Math", "Array", "Array.prototype", "Array.prototype.map", "Object.prototype", "Uint8Array.prototype"]
    {
        assert!(shape(path).is_complete, "{path}");
    }
    for path in ["globalThis", "process", "console", "node:fs", "Buffer.prototype", "URL.prototype", "Intl"] {
        assert!(!shape(path).is_complete, "{path}");
    }
}

#[test]
fn names_of_other_hosts_are_known() {
    assert!(is_member_name("querySelector") && is_member_name("readFile") && !is_member_name("lenght"));
    let homes = |name| environments_with(name).map(|it| (it.name, it.is_common_name)).collect::<Vec<_>>();
    assert_eq!(
        [homes("window"), homes("describe"), homes("self")],
        [[("browser", false)], [("test", false)], [("browser", true)]]
    );
    assert_eq!(homes("widnow"), []);
    assert_eq!(global_object().get().member("require"), None);
    assert_eq!(core_module("express"), None);
}

#[test]
fn real_releases_correct_the_declarations() {
    let shape = |path| shape_named(path).unwrap().get();
    assert_eq!(shape("node:net").member("Stream").unwrap().ty, shape("node:net").member("Socket").unwrap().ty);
    assert_eq!(releases_with("node:util", "isString"), Some(vec![20, 22]));
    assert_eq!(releases_with("node:util", "format"), None);
    let required =
        ["node:fs.openSync", "clearTimeout", "node:fs.stat"].map(|path| shape(path).call.as_ref().unwrap().required);
    assert_eq!(required, [1, 0, 2]);
}
