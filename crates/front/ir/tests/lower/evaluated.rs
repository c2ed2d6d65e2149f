//! Which texts of `eval` and `Function` are lowered in place.

use pellucid_ir::{Code, Op};

use crate::verified;

/// How many calls are left to the real `eval` and `Function`.
fn opaque_calls(text: &str) -> usize {
    let code = verified("a.js", text);
    let ops = code.functions.iter().flat_map(|function| &function.instructions).map(|instruction| &instruction.op);
    ops.filter(|op| matches!(op, Op::ReadGlobal { name, .. } if matches!(name.as_str(), "eval" | "Function"))).count()
}

#[test]
fn constant_text_leaves_no_opaque_call() {
    for text in [
        "eval('')",
        "(eval)('a // b')",
        "(1, eval)('this')",
        "Function('return this')()",
        "new Function('a, b = 1', '...c', 'return a')",
        "function f() { eval(b) } const a = '1', b = `${a} + ` + a",
        "eval(`eval(\"eval('class A { #a = /b/; c() { this.#a = () => 1n } }')\")`)",
    ] {
        assert_eq!(opaque_calls(text), 0, "{text}");
        assert!(!verified("a.js", text).functions[Code::TOP_LEVEL].has_direct_eval, "{text}");
    }
}

#[test]
fn other_text_stays_a_call() {
    let doublings: String = (1..60).map(|n| format!("const a{n} = a{0} + a{0};", n - 1)).collect();
    for text in [
        "eval(a)",
        "let a = '1'; eval(a)",
        "const a = b, b = a; eval(a)",
        "const a = 'eval(a)'; eval(a)",
        "eval('(')",
        "eval('return')",
        "eval('let a, a')",
        "eval('import a from \"a\"')",
        "new eval('1')",
        "Function()",
        "Function(...['a'])",
        "Function('}); (function () {')",
        "Function('}, function () {')",
        "Function('/*', '*/) {')",
        &format!("eval('{}')", "a;".repeat(5001)),
        &format!("eval('{}a')", "!".repeat(9990)),
        &format!("const a = '{}'; eval(a + a + a + a + a + a + a + a + a)", "[".repeat(1100)),
        &format!("const a0 = ' '; {doublings} eval(a59)"),
    ] {
        assert_eq!(opaque_calls(text), 1, "{text}");
    }
    assert!(verified("a.js", "eval('eval(a)')").functions[Code::TOP_LEVEL].has_direct_eval);
}

#[test]
fn a_file_has_a_budget_for_text() {
    assert_eq!(opaque_calls(&format!("const a = '{}'; {}", " ".repeat(10_000), "eval(a);".repeat(30))), 5);
}

#[test]
fn a_shadowed_name_evaluates_nothing() {
    assert_eq!(verified("a.js", "let eval, Function; eval('a'); new Function('a')").functions.len(), 1);
}

#[test]
fn all_spans_point_at_the_text() {
    let text = "f(Function('a', 'return b => require(\"c\")(a, b)'))";
    let argument = &text[16..text.len() - 2];
    let code = verified("a.js", text);
    let argument_span = code.requests.raw[0].span;
    assert_eq!((&text[argument_span], code.requests.raw[0].specifier.as_str()), (argument, "c"));
    for function in &code.functions.raw[1..] {
        assert_eq!(function.span, argument_span);
        assert!(function.instructions.iter().all(|instruction| argument_span.contains_inclusive(instruction.span)));
    }
}
