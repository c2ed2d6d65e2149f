//! Each test gives some files, and asks for the types along a path from the exports of the first.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use pellucid_syntax::SourceFile;
use pellucid_types::{Files, Outline, Type, TypeId, Types};

type Texts = &'static [(&'static str, &'static str)];

struct Memory {
    texts: Texts,
    read: Arc<Mutex<Vec<String>>>,
}

impl Files for Memory {
    fn resolve(&self, _: &Path, specifier: &str) -> Option<PathBuf> {
        let stem = |name: &'static str| name.split('.').next();
        let wanted = specifier.trim_start_matches("./").split('.').next();
        self.texts.iter().find(|(name, _)| stem(name) == wanted).map(|(name, _)| name.into())
    }

    fn outline(&self, path: &Path) -> Option<Arc<Outline>> {
        let (name, text) = self.texts.iter().find(|(name, _)| Path::new(name) == path)?;
        self.read.lock().unwrap().push((*name).to_owned());
        Outline::read(&SourceFile::new(path, (*text).to_owned())).map(Arc::new)
    }
}

/// A step is a member, `()`, `new`, `[]` or `await`. Also gives the files that were read.
fn follow(texts: Texts, path: &str) -> (String, Vec<String>) {
    let read = Arc::default();
    let mut types = Types::new(Box::new(Memory { texts, read: Arc::clone(&read) }));
    let mut ty = Some(types.module(Path::new(texts[0].0), "package"));
    for step in path.split_whitespace() {
        ty = ty.and_then(|ty| match (step, types.get(ty)) {
            ("()" | "new", _) => Some(types.result_of(ty, step == "new")),
            ("[]", Type::Array(inner)) | ("await", Type::Promise(inner)) => Some(inner),
            (_, Type::Object(object)) => types.member(object, step),
            _ => None,
        });
    }
    let words = ty.map_or("nothing".to_owned(), |ty| show(&mut types, ty));
    (words, read.lock().unwrap().clone())
}

fn show(types: &mut Types, ty: TypeId) -> String {
    let words = types.alternatives(ty).into_iter().map(|alternative| match alternative {
        Type::Object(object) => {
            let hosts = types.host_prototypes(object).into_iter().map(|shape| shape.get().path.to_owned());
            format!("{{{}}}", types.member_names(object).into_iter().chain(hosts).collect::<Vec<_>>().join(" "))
        }
        Type::Array(_) => "Array".to_owned(),
        Type::Promise(_) => "Promise".to_owned(),
        other => format!("{other:?}"),
    });
    words.collect::<Vec<_>>().join(" | ")
}

#[track_caller]
fn check(texts: Texts, expected: &[(&str, &str)]) {
    for (path, words) in expected {
        assert_eq!(follow(texts, path).0, *words, "at `{path}`");
    }
}

#[test]
fn only_the_files_on_the_way_are_read() {
    let texts = &[
        ("index.d.ts", "export { a as first } from './a'; export * as b from './b'; export * from './c';"),
        ("a.d.ts", "import { B } from './b'; export function a(): Promise<B>;"),
        ("b.d.ts", "export interface B { size?: number } export const zero: 0;"),
        ("c.d.ts", "declare const hidden: 1, shown: string[]; export { shown }; export default hidden;"),
    ];
    assert_eq!(follow(texts, "first ()"), ("Promise".to_owned(), vec!["index.d.ts".to_owned(), "a.d.ts".to_owned()]));
    check(texts, &[("first () await size", "Number | Undefined"), ("b zero", "Number"), ("shown []", "String")]);
    check(texts, &[("hidden", "nothing"), ("default", "nothing"), ("b B", "nothing"), ("", "{b first shown}")]);
}

#[test]
fn declarations_merge_across_namespaces_and_files() {
    let texts = &[
        (
            "index.d.ts",
            "/// <reference path='more.d.ts' />
             export = _; declare const _: _.Static; declare namespace _ { interface Static { own: Static } }",
        ),
        (
            "more.d.ts",
            "import _ = require('./index');
             declare module './index' { interface Static { added(): Chain } interface Chain { back: Static } }",
        ),
    ];
    check(texts, &[("", "{added own}"), ("own added () back", "{added own}")]);
    let ambient = &[
        ("index.d.ts", "/// <reference path='./more.d.ts' />\ndeclare module 'package' { function open(): Link }"),
        (
            "more.d.ts",
            "declare module 'package' { class Link { id: Shared.Id } } declare namespace Shared { type Id = 1 }",
        ),
    ];
    check(ambient, &[("", "{Link open}"), ("open () id", "Number")]);
}

#[test]
fn classes_inherit_with_their_arguments_and_from_the_host() {
    let texts = &[(
        "index.d.ts",
        "import { EventEmitter } from 'node:events';
         export class Base<T, U = T[]> extends EventEmitter { one: T; all: U; static make(): Date }
         export class Heir extends Base<string> { one: null | string; constructor(size: number) }
         export interface Heir { merged: boolean }
         export const view: Omit<Heir, 'one' | 'all'> & { one: Heir['merged'] };",
    )];
    check(texts, &[("Heir new", "{all merged one node:events.EventEmitter.prototype}"), ("Heir new all []", "String")]);
    check(texts, &[("Heir prototype one", "Null | String"), ("Heir make ()", "{Date.prototype}")]);
    check(texts, &[("Base new one", "Unknown"), ("view one", "Boolean"), ("view all", "nothing")]);
}

#[test]
fn what_is_circular_or_beyond_the_layer_is_unknown() {
    let texts = &[(
        "index.d.ts",
        "import { Promise } from 'missing'; export * from './index';
         type A = B; type B = A; interface C extends C { c: 1 } interface Deep<T> { next: Deep<T[]>; value: T }
         export const a: A, c: C, deep: Deep<1>, hidden: Promise<1>, empty: {}, picked: 1 extends 2 ? 3 : 4;
         export function quiet(): void;",
    )];
    check(texts, &[("a", "Unknown"), ("c", "{c}"), ("hidden", "Unknown"), ("empty", "Unknown"), ("picked", "Unknown")]);
    check(texts, &[("quiet ()", "Unknown"), ("absent", "nothing"), ("deep next value []", "Number")]);
    check(texts, &[(&format!("deep{}", " next".repeat(100)), "{next value}")]);
}

#[test]
fn code_shows_its_classes_and_forgets_what_may_change() {
    let texts = &[
        (
            "index.js",
            "const { Base } = require('./base');
             var api = exports = module.exports = function () { return new Heir(); };
             class Heir extends Base { async load() {} async swapped() {} maybe(x) { if (x) return this; } }
             api.count = 1; api.shadow = function (Heir) { return new Heir(); };
             const table = api.table = { async run() {} };
             function later(heir, key) { heir.swapped = null; table[key] = null; }",
        ),
        (
            "base.js",
            "function Base() { this.id = 1; } Base.prototype = { use() { return this; } }; exports.Base = Base;",
        ),
    ];
    check(texts, &[("", "{count shadow table}"), ("()", "{id load maybe swapped use}"), ("() load ()", "Promise")]);
    check(texts, &[("() use ()", "This"), ("() maybe ()", "Unknown"), ("() swapped", "Unknown"), ("count", "Unknown")]);
    check(texts, &[("shadow ()", "Unknown"), ("table run", "Unknown")]);
    check(&[("index.js", "exports.a = 1; if (x) module.exports = 2;")], &[("", "Unknown")]);
    check(&[("index.js", "(function (to) { to.a = 1; })(exports);")], &[("", "Unknown")]);
}
