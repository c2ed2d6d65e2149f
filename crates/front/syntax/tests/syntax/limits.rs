use pellucid_syntax::LimitError::{self, Backtracking, Depth, Nesting};
use pellucid_syntax::ParseError;

use crate::parse::parse;

/// A file name, and a text in which each `«part»` is repeated.
type Shape = (&'static str, &'static str);

fn expand(pattern: &str, count: usize) -> String {
    let parts = pattern.split(['«', '»']).enumerate();
    parts.map(|(index, part)| part.repeat(if index % 2 == 1 { count } else { 1 })).collect()
}

fn assert_outcome(shapes: &[Shape], count: usize, expected: Result<(), LimitError>) {
    for (name, pattern) in shapes {
        let outcome = parse(name, &expand(pattern, count)).map(drop);
        assert_eq!(outcome, expected.map_err(ParseError::Limit), "{name}: {pattern}");
    }
}

const NESTED: &[Shape] = &[
    ("a.js", "«(»a«)»"),
    ("a.js", "«[»«]»"),
    ("a.js", "«{»«}»"),
    ("a.js", "«([»«])»"),
    ("a.js", "a = «({a:»1«})»"),
    ("a.js", "«f(»«)»"),
    ("a.js", "«`${»a«}`»"),
    ("a.js", "«(function () { var a = 1; »«})();»"),
    ("a.js", "«<a b='>'>it's»«</a>»"),
    ("a.js", "«<a b={»1«}/>»"),
    ("a.js", "«!»a"),
    ("a.js", "«a => »a"),
    ("a.js", "«new »a"),
    ("a.js", "«while (a) »a"),
    ("a.js", "a = «class extends »a« {}»;"),
    ("a.mjs", "«await »a"),
    ("a.js", "<a«.b»/>"),
    ("a.ts", "let a: b«[]»"),
    ("a.ts", "let a: b«.c»"),
    ("a.ts", "a« as b»"),
    ("a.json", "«[»«]»"),
];

const CHAINS: &[Shape] = &[
    ("a.js", "«a + »a"),
    ("a.js", "«a ** »a"),
    ("a.js", "«a = »a"),
    ("a.js", "«a ? b : »a"),
    ("a.js", "a«.b()»"),
    ("a.js", "/* #__PURE__ */ a()«.b»"),
    ("a.js", "«if (a) »a"),
    ("a.js", "«if (a) {} else »a"),
];

#[test]
fn deep_nesting_is_parsed() {
    assert_outcome(NESTED, 1_000, Ok(()));
}

#[test]
fn deeper_nesting_is_refused() {
    assert_outcome(NESTED, 11_000, Err(Nesting));
    assert_outcome(&[("a.js", "«a: »a"), ("a.ts", "let a = b as «keyof »c"), ("a.js", "«(»")], 11_000, Err(Nesting));
}

#[test]
fn long_chains_are_parsed() {
    assert_outcome(CHAINS, 40_000, Ok(()));
}

#[test]
fn longer_chains_are_refused() {
    assert_outcome(CHAINS, 101_000, Err(Depth));
    assert_outcome(&[("a.js", "«!»a"), ("a.js", "«if (a); else »a")], 2_000_000, Err(Depth));
}

#[test]
fn siblings_are_not_a_chain() {
    assert_outcome(
        &[("a.js", "«a.b.c.d\n»"), ("a.js", "[«a.b.c.d,»]"), ("a.js", "«if (a.b.c.d.e) {}»")],
        260_000,
        Ok(()),
    );
}

#[test]
fn brackets_in_literals_do_not_count() {
    let shapes = [
        ("a.js", r"'\'«(»'"),
        ("a.js", "`${a}«[»`"),
        ("a.js", "/* «{» */ // «(»"),
        ("a.js", "#! «(»"),
        ("a.js", "a = /[/]«(»«)»/"),
        ("a.js", "if (a) /«(»«)»/.test(b); {} /«(»«)»/"),
        ("a.js", "a++ / 2 + '/«(»' + a.return / 2 + '/«(»'"),
        ("a.js", "<a b='«{»'>«(»</a>"),
        ("a.tsx", "let f = <T,>(a: T) => '«{»' + <A<B> c='«{»'>«(»</A>"),
    ];
    assert_outcome(&shapes, 20_000, Ok(()));
}

#[test]
fn nesting_that_hides_from_the_scan_is_refused_all_the_same() {
    // The scan takes each of these divisions for a regular expression.
    assert_outcome(
        &[("a.js", "a = {} / «(»b«)» / 2"), ("a.js", "a = function () {} / «[»«]» / 2")],
        50_000,
        Err(Nesting),
    );
}

#[test]
fn quadratic_backtracking_is_refused() {
    let shapes = [
        ("a.js", "«(a = »1«)»"),
        ("a.js", "«async (a = »1«)»"),
        ("a.js", "«(a, [b = »1«])»"),
        ("a.js", "«({[»1«]: 1})»"),
        ("a.ts", "«a < »a"),
        ("a.ts", "«a ? (b) : c => »a"),
    ];
    assert_outcome(&shapes, 100, Ok(()));
    assert_outcome(&shapes, 2_000, Err(Backtracking));
}

#[test]
fn exponential_backtracking_is_refused() {
    let shapes = [
        ("a.ts", "«f < (a = »1«)»"),
        ("a.ts", "«f < {[»1«]: 1}»"),
        ("a.ts", "«a as ([a = »1«]) => 1»"),
        ("a.ts", "type a = «[infer b extends »1« ? 1 : 0]»"),
        ("a.ts", "type a = «c<infer b extends »1« ? 1 : 0>»"),
    ];
    // Few levels, so that a shape which gets through fails the test and does not exhaust memory.
    assert_outcome(&shapes, 20, Err(Backtracking));
}

#[test]
fn ordinary_types_are_no_backtracking() {
    let shapes = [
        ("a.ts", "let a: «A<{ b: »1« }>»"),
        ("a.ts", "type A<T> = «T extends B<infer C extends D> ? 1 : »0"),
        ("a.ts", "«for (let i = 0; i < n; i++) { let a: B<C> = i < 1 ? [] : [];»«}»"),
    ];
    assert_outcome(&shapes, 100, Ok(()));
}
