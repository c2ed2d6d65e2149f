//! The value at a position, which `‸` marks.

use oxc_allocator::Allocator;
use pellucid_ir::{Code, lower_with_probe};
use pellucid_syntax::{SourceFile, with_tree};

fn probed(text: &str, offset: usize) -> Code {
    let source = SourceFile::new("a.js", text.to_owned());
    let lower = |tree: &pellucid_syntax::Tree| lower_with_probe(&source, tree, Some(offset as u32));
    let code = with_tree(&mut Allocator::new(), &source, lower).unwrap();
    assert_eq!(code.verify(), Ok(()), "at {offset} in {text}");
    code
}

/// The source that was found, and its instruction.
fn describe(marked: &str) -> Option<String> {
    let text = marked.replace('‸', "");
    let code = probed(&text, marked.find('‸').unwrap());
    let probe = code.probe?;
    Some(format!("{}: {:?}", probe.span.source_text(&text), code.functions[probe.function].op(probe.value)))
}

#[test]
fn the_innermost_value_is_found() {
    for (marked, expected) in [
        ("a => { if (a) ‸a }", "a: Narrow"),
        ("a => { if (‸a) a }", "a: Parameter(0)"),
        ("let a = 1; if (b) a = 2; ‸a", "a: Phi"),
        ("(a, ‸b) => {}", "b: Parameter(1)"),
        ("(‸a = 1) => {}", "a: Phi"),
        ("const ‸a = 1", "a: Constant(Number(1.0))"),
        ("var ‸a", "a: Constant(Undefined)"),
        ("let a = 1; () => ‸a", "a: ReadCell"),
        ("let a = 1; ‸a += 2", "a: Binary(Add"),
        ("a.‸b = null", "a.b: Constant(Null)"),
        ("const { ‸a: b } = c", "a: Get"),
        ("const { ‸a = 1 } = c", "a: Phi"),
        ("function ‸f() {}", "f: Closure"),
        ("class ‸A {}", "A: NewClass"),
        ("({ ‸a: 1 })", "a: 1: Constant"),
        ("import { a as ‸b } from 'c'", "b: Get"),
        ("(function () { th‸is })", "this: This"),
        ("a.‸b.c()", "a.b: Get"),
        ("a.‸b()", "a.b: Get"),
        ("a.b‸()", "a.b(): Call"),
        ("require('‸a')", "'a': Constant"),
        ("if (a ‸&& b) c", "a && b: Phi"),
        ("eval('‸a')", "'a': Constant"),
    ] {
        let found = describe(marked).unwrap_or_default();
        assert!(found.starts_with(expected), "{marked} gives {found}");
    }
}

#[test]
fn some_positions_have_no_value() {
    for marked in ["‸if (a) b", "a // ‸b", "() => { return; ‸a }", "a‸"] {
        assert_eq!(describe(marked), None, "{marked}");
    }
}

#[test]
fn every_position_gives_valid_code() {
    let text = "class A extends B { a = 1; static [k] = () => this; constructor({ b = 1, ...c }) { super(b) } }
        for (const [x] of y) try { if (!x?.a && (z ??= x) || !1) continue; with (x) w++ } finally { var v; f(v) }
        switch (true) { case a < b: { function g() { return; if (a || b) c } } } <A b={eval('v')} />";
    for offset in 0..text.len() {
        let probe = probed(text, offset).probe;
        assert!(probe.is_none_or(|probe| (probe.span.start..probe.span.end).contains(&(offset as u32))));
    }
}
