//! The names and ranges that call graphs and messages show.

use pellucid_ir::{Code, Op, Span};

use crate::verified;

fn functions<T>(text: &str, describe: impl Fn(&pellucid_ir::Function) -> T) -> Vec<T> {
    verified("a.js", text).functions.iter().skip(1).map(describe).collect()
}

fn instructions(text: &str, span: impl Fn(&Op, Span) -> Option<Span>) -> Vec<&str> {
    let code = verified("a.js", text);
    let all = code.functions.iter().flat_map(|function| &function.instructions);
    all.filter_map(|instruction| span(&instruction.op, instruction.span)).map(|span| &text[span]).collect()
}

fn call_sites(text: &str) -> Vec<&str> {
    instructions(text, |op, _| if let Op::Call(call) = op { Some(call.site) } else { None })
}

#[test]
fn a_module_spans_its_file() {
    assert_eq!(verified("a.js", " // a\nb\n").functions[Code::TOP_LEVEL].span, Span::new(0, 8));
}

#[test]
fn function_ranges() {
    let text = "(class A { constructor() {} async b() {} static async c() {} static [d]() {} get e() {} }, (() => 1))";
    let class = &text[1..text.find(", (").unwrap()];
    let expected = [class, "async b() {}", "c() {}", "d]() {}", "get e() {}", "() => 1"];
    assert_eq!(functions(text, |function| &text[function.span]), expected);
}

#[test]
fn function_heads() {
    let text = "a.b = function () {}; c = function d() {}; f(async () => {}, () => {}, { g() {} })";
    assert_eq!(functions(text, |function| &text[function.head]), ["b", "d", "async", "(", "g"]);
}

#[test]
fn function_names() {
    let text = "class Parser { next() {} static #of = () => {} }
        Parser.prototype.peek = function () {};
        module.exports.load = () => {};
        module.exports = function main() {};
        this.stop = () => {};
        const { fallback = () => {} } = { key: () => {} };
        run(() => {});";
    let names = functions(text, |function| function.name.map_or("", |name| name.as_str()));
    let expected = "Parser,Parser.next,Parser,Parser.#of,Parser.peek,exports.load,main,stop,key,fallback,";
    assert_eq!(names.join(","), expected);
}

#[test]
fn a_call_site_takes_in_one_pair_of_parentheses() {
    assert_eq!(
        call_sites("((a.b())); (new C); if ((d(e()))); (f?.())"),
        ["(a.b())", "(new C)", "e()", "(d(e()))", "(f?.())"]
    );
    assert_eq!(call_sites("(function () {}()); ((a)()); (b(), c)"), ["function () {}()", "(a)()", "b()"]);
}

#[test]
fn an_implicit_super_call_is_an_empty_range_at_the_class() {
    let code = verified("a.js", "  class A extends B {}");
    let sites = code.functions[1].instructions.iter().filter_map(|instruction| match &instruction.op {
        Op::Call(call) => Some(call.site),
        _ => None,
    });
    assert_eq!(sites.collect::<Vec<_>>(), [Span::empty(2)]);
}

#[test]
fn a_property_access_ends_with_its_key() {
    let is_access = |op: &Op| matches!(op, Op::Get { .. } | Op::Set { .. } | Op::Delete { .. });
    let text = "import { i } from 'i'; a.b = (c.d); delete e.f; const { g: h = 1 } = i";
    assert_eq!(instructions(text, |op, span| is_access(op).then_some(span)), ["c.d", "a.b", "e.f", "i", "g"]);
}
