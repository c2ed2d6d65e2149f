//! Long and deep programs: the IR grows in step with the source, and the stack holds.

use crate::verified;

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn assert_compact(text: &str) {
    let code = verified("a.js", text);
    let mut size = 0;
    for instruction in code.functions.iter().flat_map(|function| &function.instructions) {
        size += 1;
        instruction.op.for_each_operand(|_| size += 1);
    }
    assert!(size < 3 * text.len(), "{size} instructions and operands for {} bytes", text.len());
}

#[test]
fn long_programs() {
    let cases = repeat(3000, |n| format!("case {n}: {{ let a = f(x); if (a) g(a); break }}"));
    assert_compact(&format!("x => {{ for (;;) switch (x) {{ {cases} }} }}"));
    assert_compact(&format!("x => {{ {} }}", repeat(3000, |n| format!("if (x === {n}) f(x);"))));
    assert_compact(&format!("x => {{ switch (x) {{ {} }} }}", repeat(1000, |n| format!("case {n}: f(x);"))));
    assert_compact(&format!("try {{ {} }} catch {{}}", repeat(3000, |n| format!("var a{n} = f(); g(a{n});"))));
}

#[test]
fn deep_programs() {
    let nestings = [
        ("f(", ")"),
        ("a && ", ""),
        ("!(a && ", ")"),
        ("a ? b : ", ""),
        ("() => ", ""),
        ("if (a) b; else ", ""),
        ("for (const a of b) ", ""),
        ("try {", "} finally {}"),
        ("(class { m() {", "} })"),
    ];
    for (open, close) in nestings {
        assert_compact(&format!("{}a{}", open.repeat(300), close.repeat(300)));
    }
}
