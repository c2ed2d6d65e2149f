//! Holds the operators against Node, on every pair of some operands.

use std::io::Write;
use std::process::{Command, Stdio};

use pellucid_domains::StringDomain::Hybrid;
use pellucid_domains::{Arithmetic, Kinds, Number, ObjectId};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::json;

use crate::support::*;

#[rustfmt::skip]
const TEXTS: &[&str] = &["", " ", "0", "-0", "1", " 2\n", "1e3", "0x1f", "a", "b", "true", "Infinity", "\u{ffff}", "😀"];

#[rustfmt::skip]
const NUMERALS: &[&str] = &[
    ".5", "5.", ".", "+", "1e", "+1e-2", "1_0", "inf", "infinity", "nan", "-Infinity", "+Infinity", "1e999", "010",
    "0b11", "0O17", "0x", "0xg", "-0x1", "0x+1", "\u{feff}1\u{a0}", "\u{85}1", "\u{180e}1", "\u{2028}1", "1n", "é",
    "0x20000000000001", "0x200000000000010000000000000000000001",
];

const OBJECTS: [&str; 3] = ["[]", "({ valueOf: () => 1 })", "({ valueOf: () => 1n })"];

/// Source text, with its best abstraction.
type Operand = (String, Value);

type Operator = Box<dyn Fn(&Value, &Value) -> Value>;

fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::new(config(1));
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

fn number_operand(n: f64) -> Operand {
    (if n == 0.0 { format!("{n:?}") } else { Number::format(n) }, exact(n))
}

fn string_operand(text: &str) -> Operand {
    (json!(text).to_string(), string(text, Hybrid))
}

fn operands() -> Vec<Operand> {
    let others = [
        ("undefined", Value::of(Kinds::UNDEFINED)),
        ("null", Value::of(Kinds::NULL)),
        ("true", Value::boolean(true)),
        ("false", Value::boolean(false)),
        ("0n", Value::of(Kinds::BIGINT)),
        ("1n", Value::of(Kinds::BIGINT)),
        ("Symbol()", Value::symbol(ObjectId(8))),
        ("Symbol()", Value::symbol(ObjectId(9))),
    ];
    let objects = OBJECTS.into_iter().zip((0..).map(|id| Value::object(ObjectId(id))));
    let numbers = EDGE_NUMBERS.into_iter().chain(samples(-1e10..1e10, 4)).map(number_operand);
    let named = others.into_iter().chain(objects).map(|(source, value)| (source.to_owned(), value));
    named.chain(numbers).chain(TEXTS.iter().copied().map(string_operand)).collect()
}

fn operators() -> Vec<(String, Operator)> {
    let others: [(&str, Operator); 7] = [
        ("a + b", Box::new(|a, b| a.add(b, Hybrid))),
        ("`${a}${b}`", Box::new(|a, b| a.concat(b, Hybrid))),
        ("a === b", Box::new(|a, b| Value::of(a.strict_equals(b, |_| true)))),
        ("a == b", Box::new(|a, b| Value::of(a.loose_equals(b, |_| true)))),
        ("a < b", Box::new(|a, b| Value::of(a.less_than(b, false)))),
        ("a <= b", Box::new(|a, b| Value::of(a.less_than(b, true)))),
        ("!!a", Box::new(|a, _| Value::of(a.truthiness()))),
    ];
    let numeric = OPERATORS.into_iter().filter(|(op, _)| *op != Arithmetic::Add).map(|(op, sign)| {
        (format!("a {sign} b"), Box::new(move |a: &Value, b: &Value| a.arithmetic(op, b)) as Operator)
    });
    others.into_iter().map(|(source, operator)| (source.to_owned(), operator)).chain(numeric).collect()
}

/// The results of each expression on each pair of operands, in order. One that throws gives bottom.
fn evaluate(expressions: &[&str], lefts: &[Operand], rights: &[Operand]) -> Vec<Value> {
    let sources = |operands: &[Operand]| operands.iter().map(|(source, _)| &**source).collect::<Vec<_>>().join(",");
    let script = format!(
        "const operators = [{}], lefts = [{}], rights = {}, results = [];
        Error.stackTraceLimit = 0;
        for (const operator of operators) for (const a of lefts) for (const b of rights) {{
            try {{
                const result = operator(a, b);
                results.push([typeof result, Object.is(result, -0) ? '-0' : String(result)]);
            }} catch {{ results.push(['throws', '']); }}
        }}
        console.log(JSON.stringify(results));",
        expressions.iter().map(|expression| format!("(a, b) => {expression},")).collect::<String>(),
        sources(lefts),
        // The same operands on both sides are the same objects.
        if lefts == rights { "lefts".to_owned() } else { format!("[{}]", sources(rights)) },
    );
    let mut node = Command::new("node").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("node is needed");
    node.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let results: Vec<(String, String)> = serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(results.len(), expressions.len() * lefts.len() * rights.len());
    let abstraction = |(kind, text): (String, String)| match &*kind {
        "number" => exact(text.parse().unwrap()),
        "string" => string(&text, Hybrid),
        "boolean" => Value::boolean(text == "true"),
        "bigint" => Value::of(Kinds::BIGINT),
        _ => Value::default(),
    };
    results.into_iter().map(abstraction).collect()
}

/// Containment for wider operands follows from this and monotonicity.
#[test]
fn operators_agree_with_node() {
    let (operands, operators) = (operands(), operators());
    let expressions: Vec<&str> = operators.iter().map(|(source, _)| &**source).collect();
    let mut results = evaluate(&expressions, &operands, &operands).into_iter();
    for (expression, operator) in &operators {
        for ((a_source, a), (b_source, b)) in operands.iter().flat_map(|a| operands.iter().map(move |b| (a, b))) {
            let (real, ours) = (results.next().unwrap(), operator(a, b));
            let may_be_wider = (a.kinds() | b.kinds()).intersects(Kinds::OBJECT | Kinds::BIGINT)
                || (expression == "a ** b" && ours.as_number() == Some(Number::NotNaN));
            let expected = if may_be_wider { join(&ours, &real) } else { real.clone() };
            assert_eq!(ours, expected, "{expression} for a = {a_source}, b = {b_source}");
            if expression == "a === b" {
                let is_equal = real == Value::boolean(true);
                assert_covers(&if is_equal { a.meet_equal(b) } else { a.minus_equal(b, |_| true) }, a);
            }
        }
    }
}

#[test]
fn conversions_agree_with_node() {
    let random_texts = samples("[ +-]?(0[xbo])?[0-9]{0,25}[.]?[0-9]{0,3}(e-?[0-9]{1,3})?", 200);
    let texts = NUMERALS.iter().copied().chain(random_texts.iter().map(String::as_str)).map(string_operand);
    let operands: Vec<Operand> = texts.chain(samples(double(), 500).into_iter().map(number_operand)).collect();
    let results = evaluate(&["+a", "`${a}`"], &operands, &[number_operand(0.0)]);
    let (numbers, texts) = results.split_at(operands.len());
    for (((source, value), number), text) in operands.iter().zip(numbers).zip(texts) {
        assert_eq!(value.to_number(), number.as_number(), "+{source}");
        assert_eq!(value.to_text(Hybrid), *text, "String({source})");
    }
}
