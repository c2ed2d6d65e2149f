//! The IR of each construct, as snapshots.

use std::fmt::Write;

use pellucid_ir::{Code, Exit, Value};

use crate::verified;

/// A test whose snapshot shows each program and its IR.
macro_rules! snapshots {
    ($($name:ident, $path:literal: [$($program:literal,)*])*) => {$(
        #[test]
        fn $name() {
            let mut text = String::new();
            for program in [$($program),*] {
                writeln!(text, "=== {program}\n{}", verified($path, program)).unwrap();
            }
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(text);
            });
        }
    )*};
}

snapshots! {
    literals, "a.js": [
        "f(-1, void 0, !0, `a`, NaN, 0x10n, '\\ud800', /a/gi, `a${b}`, [, ...c], typeof d)",
        "({ a, 1e3: 1, ['b']: 2, [c]: 3, ...d, __proto__: e, get f() { return super.f } })",
        "a.tag`x${b}`",
    ]
    assignments, "a.js": [
        "a[b()] += c(); f(a.n++); delete a.b",
        "let a = f(); a ??= g(); a.b ||= a",
    ]
    variables, "a.js": [
        "f(a, b); var a = 1, b = 2; let c = 3; c = 4; g(a, b, c, () => b, () => c++)",
        "for (let i = 0; ; ) { const j = i; f(() => i + j) }",
        "var exports = module.exports = exports; f(this, () => __dirname)",
        "function f(a) { eval(b); return a }",
        "/* global a, b: writable -- c */ let d",
        "with (a) { let b = 1; c(b) }",
    ]
    functions, "a.js": [
        "(function f(a = 1, ...b) { return g(f, a, b, () => [this, arguments, new.target]); function g() {} })",
        "if (a) { function f() {} } else { function f() {} } f()",
        "(async function* () { yield* await a; return yield b })",
        "return; f(() => 1)",
    ]
    conditions, "a.js": [
        "(a, b) => a && a.x && b || f(a)",
        "a => { if (typeof a != 'string' && !(a instanceof B)) return; f(a) }",
        "a => { if (a == null) f(a); else if ('b' in a) f(a); else if (is(a)) f(a); return a }",
        "let a; while (a = f()) g(a)",
        "a => { if (a === (a = f())) g(a) }",
        "(a, b) => () => { if (a && b) f(a, b); b = 1 }",
        "(function () { return this instanceof F ? this : 0 })",
    ]
    chains, "a.js": [
        "a => a?.b.c?.(a) ?? d",
        "a => { if (a?.b) f(a) }",
        "(a?.b)()",
    ]
    switches, "a.js": [
        "a => { switch (a) { case 1: case 2: f(a); default: g(); break; case 3: } }",
        "a => { switch (typeof a) { case 'string': return a; case 'number': break; default: f(a) } }",
        "a => { switch (true) { case a === null: return; case is(a): f(a) } }",
    ]
    loops, "a.js": [
        "let n = 0; do { if (f()) continue; n++ } while (n < 3)",
        "a: for (const x of xs) for (k in x) { if (k) continue a; break a }",
        "async () => { for await (const x of xs) f(x) }",
        "while (true) f(); g()",
    ]
    exceptions, "a.js": [
        "let a = 1; try { a = f(); a = g(); } catch ({ code }) { h(a, code) }",
        "() => { for (;;) try { if (a) return 1; if (b) break; } finally { f() } }",
        "try { throw a } catch { f() } finally { g() }",
        "{ using a = f(); g(a) }",
    ]
    patterns, "a.js": [
        "const { a, b: [, c = 1, ...d], ...e } = f(); g(a, c, d, e)",
        "[a.b, { c = 1, [d]: e }] = f()",
    ]
    classes, "a.js": [
        "class A { #a = 1; [k]; static b = A; static { f(this) } get c() { return #a in this } static d() {} }",
        "(class extends A { a = 1 })",
        "(class extends A { constructor() { super(1); super.m(); this.a = () => this } })",
        "@a class A { @b.c() m() {} accessor d }",
    ]
    modules, "a.mjs": [
        "f(); import a, { b as c } from 'a'; import * as d from 'd'; \
         function f() { c(d, this) } export { a, d, f as g }",
        "export * from 'a'; export * as b from 'b'; export { c as d } from 'a'; export let e = 1; \
         export default () => e++",
        "export default function () {} await import('a' + `b`); import.meta",
    ]
    requests, "a.js": [
        "require(a ? 'b' : 'c'); try { require('c'); module.require('d') } catch {} require(e)",
        "const __require = f(); __require('a')",
    ]
    evaluated, "a.js": [
        "function f(a) { let b = 1; g(eval('b = a; if (a) this; else 2'), b) }",
        "let a; eval('var a = 1, b = 2; let c'); f(a, b, c)",
        "'use strict'; eval('var a = 1'); (0, eval)('var b = this'); a",
        "'use strict'; const a = 'a'; f(new Function(a, 'b', `return [${a}, this, ` + 'f, module]')); function f() {}",
    ]
    typescript, "a.ts": [
        "import { A } from 'a'; import { b, type C } from 'b'; declare const d: A; export { A2 }; \
         type A2 = C; b!(d as C)",
        "enum A { B, C = B | 2, D = 'd' } enum A { E = C }",
        "namespace A.B { export let c = 1; c++ } namespace T { export type U = 1 }",
        "abstract class A { constructor(private a) {} declare b; abstract c(); d(): void; d() {} }",
        "import a = require('a'); import T = require('t'); export = a as T",
    ]
    jsx, "a.jsx": [
        "<A.B c d='e' {...f}>\n  text\n  <g />{h}</A.B>",
        "<>{a}</>",
    ]
    json, "a.json": [
        r#"{ "a": [-1, null], "__proto__": "b" }"#,
    ]
}

#[test]
fn empty_code_is_that_of_an_empty_file() {
    assert_eq!(Code::empty().to_string(), verified("a.js", "").to_string());
}

#[test]
fn the_verifier_notices_a_use_that_is_not_dominated() {
    let mut code = verified("a.js", "if (a) b");
    let last = code.functions[Code::TOP_LEVEL].blocks.last_mut().unwrap();
    last.exit = Exit::Return(Value::new(1));
    assert_eq!(code.verify().unwrap_err(), "f0: b3: v1 does not dominate the exit");
}

#[test]
fn classes_do_not_share_private_names() {
    let code = verified("a.js", "class A { #a() {} } class B { #a() {} }");
    let keys = code.functions[Code::TOP_LEVEL].instructions.iter().filter_map(|instruction| match instruction.op {
        pellucid_ir::Op::Define { key, .. } => Some(key),
        _ => None,
    });
    let keys: Vec<_> = keys.collect();
    assert_ne!(keys[0], keys[1]);
}

#[test]
fn a_path_from_dirname_is_a_request() {
    let text =
        "require(__dirname + '/a' + '.js'); require(`${__dirname}/b`); require(path.join(__dirname, '..', '/c'));
        import(resolve(__dirname, 'd'));
        require(__dirname + 'x'); require(__dirname + '/' + x); require(`x${__dirname}/x`); \
         require(resolve(__dirname, '/x'))";
    let code = verified("a.js", text);
    let specifiers: Vec<_> = code.requests.iter().map(|request| request.specifier.as_str()).collect();
    assert_eq!(specifiers, ["./a.js", "./b", "./../c", "./d"]);
}
