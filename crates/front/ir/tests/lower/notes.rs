//! Dead writes, dropped code and discarded values. A `‸` marks the start of each that is expected.

use pellucid_ir::{Function, Span};

use crate::verified;

#[track_caller]
fn check(marked: &str, spans: impl Fn(&Function) -> Vec<Span>) {
    let mut text = marked.replace('‸', "");
    let mut found: Vec<_> = verified("a.ts", &text).functions.iter().flat_map(spans).collect();
    found.sort();
    for span in found.iter().rev() {
        text.insert(span.start as usize, '‸');
    }
    assert_eq!(text, marked);
}

#[test]
fn dead_writes() {
    for marked in [
        "let ‸a = f(); a = g(); h(a); ‸a += 1; ‸a = 2",
        "let a = f(); g(a); ‸a++",
        "let a = f(), ‸b = a; b = a; g(b)",
        "let ‸a = f(); if (c) a = 1; else a = 2; g(a)",
        "let { ‸a, b } = f(); a = 1; g(a, b)",
        "a => { f(a); ‸a = 1 }",
        "let a; if (‸a = f()) g(); a = 1; g(a)",
        // Read on some path.
        "let a = f(); if (c) a = 1; g(a)",
        "let a; if (a = f()) g(a)",
        "let a = f(); while (g(a)) a = f()",
        "for (let i = f(); i < 3; i++);",
        "let a = f(); try { a = g(); a = g() } catch { return h(a) } h(a)",
        "let a = f(); try { return g() } finally { h(a) }",
        // Read by others.
        "let a = f(); a = g(); h(a, () => a)",
        "export let a = f(); g(a); a = 1",
        "let a = f(); g(a); a = 1; eval(b)",
        "let a = f(); g(a); a = 1; eval('a')",
        "function f(a) { g(a); a = 1; g(arguments) }",
        // No mistake.
        "let unused = f(); unused = g()",
        "let a, b = null, c = -1, d = ``, e = undefined, i = []; a = b = c = d = e = i = f(); g(a, b, c, d, e, i)",
        "(a, { b = 1 }) => { a = b = f(); g(a, b) }",
        "let i = f(); g(i++)",
        "let { a, ...b } = f(); a = 1; g(a, b)",
        "var k = f(); g(k); for (k in o);",
        "try { f() } catch (e) { e = 1; g(e) }",
        "function a() {} a = f(); a()",
        "f(exports); exports = module.exports = g()",
        "eval('let a = f(); a = g(); h(a)')",
    ] {
        check(marked, |function| function.dead_writes.iter().map(|&(_, span)| span).collect());
    }
    let code = verified("a.js", "let ab = f(); ab = 1; g(ab)");
    assert_eq!(code.functions.raw[0].dead_writes, [(pellucid_ir::Name::new("ab"), Span::new(4, 6))]);
}

#[test]
fn dropped_code() {
    for marked in [
        "() => { return; ‸a(); b(); return; c() }",
        "throw a; ; function f() {} var b; type C = 1; interface D {} declare let e; export {}; ‸var g = 1",
        "for (;;) { if (a) { continue; ‸b() } break; ‸c() }",
        "() => { if (a) return; else throw b; ‸{ c() } }",
        "while (true) a(); ‸b()",
        "() => { try { return } finally { a() } ‸b() }",
        "() => { switch (a) { case 1: return; break; case 2: break; ‸b() } }",
        "() => { try { return a() } catch {} b() }",
        "() => { if (false) { a(); return; b() } if (true) return; c() }",
        "for (;;) { if (0) break } a()",
        "eval('throw a; b()')",
    ] {
        check(marked, |function| function.dropped_code.clone());
    }
}

#[test]
fn first_statements() {
    for marked in [
        "function f() {} var a; ‸b(); c(); if (d) { ‸e(); f() } else ‸g(); ‸h()",
        "‸while (a) ‸if (b) ‸break",
        "‸try { ‸a() } catch { ‸b() }",
    ] {
        check(marked, |function| function.blocks.iter().filter_map(|block| block.first_statement).collect());
    }
}

#[test]
fn discarded_values() {
    for marked in
        ["‸f(g()); ‸new E(); ‸a === b", "a && ‸f(); a ? ‸f() : (‸g())", "void f(); let a = g(); a = f(); () => f()"]
    {
        check(marked, |function| function.discarded.clone());
    }
}
