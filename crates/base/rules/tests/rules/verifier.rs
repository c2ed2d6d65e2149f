use std::time::Duration;

use pellucid_rules::{Verdict, verify};
use pellucid_smt::Solver;

use crate::{EXAMPLES, compile, example};

fn verdicts(text: &str, has_solver: bool) -> Vec<(&'static str, Verdict)> {
    let mut solver = has_solver.then(|| Solver::find().expect("scripts/test installs z3"));
    verify(&compile(text).unwrap(), solver.as_mut(), Duration::from_secs(30))
        .into_iter()
        .map(|it| (it.law, it.verdict))
        .collect()
}

#[test]
fn each_example_verifies() {
    let mut count = 0;
    for name in EXAMPLES {
        for (law, verdict) in verdicts(&example(name), true) {
            assert!(matches!(verdict, Verdict::Proved(_)), "{name}: {law}: {verdict:?}");
            count += 1;
        }
    }
    assert!(count > 70, "{count}");
}

#[test]
fn a_broken_variant_of_each_law_is_refuted() {
    let (constants, intervals) = ("constant-propagation", "intervals");
    for (law, name, right, wrong) in [
        ("reflexivity", constants, "b = $Many || a = b,", "b = $Many,"),
        ("anti-symmetry", intervals, "normalize: normal,", ""),
        ("transitivity", constants, "|| a = b,", "|| a = b || a = $Many && b = $Exactly(1),"),
        ("least element", constants, "bottom: $None", "bottom: $Exactly(0)"),
        ("join is an upper bound", constants, "then a else $Many", "then a else a"),
        ("join is the least one", constants, "if a <: b then b else if b <: a then a else $Many", "$Many"),
        ("meet is a lower bound", intervals, "$Range(max(l, m), min(h, i))", "$Range(l, min(h, i))"),
        ("meet is the greatest one", intervals, "$Range(max(l, m), min(h, i))", "$Range(1, 0)"),
        ("normalization keeps the order", intervals, "normalize: normal", "normalize: fn(i: Interval) => $Range(1, 0)"),
        ("height is total", constants, "$Exactly(_) => 1,", "$Exactly(0) => 1,"),
        ("height decreases", constants, "$Many => 0", "$Many => 1"),
        ("height is not negative", intervals, "200 - (high", "199 - (high"),
        ("totality", constants, "if b = $Exactly(0) then $None else ", ""),
        ("monotonicity", constants, "_ => $Many,", "_ => $Exactly(0),"),
        ("monotonicity", "shortest-paths", "d + length", "length - d"),
        ("distributivity", constants, ".function divide", ".function distributive divide"),
    ] {
        let text = example(name);
        assert!(text.contains(right), "{right}");
        let all = verdicts(&text.replacen(right, wrong, 1), true);
        assert!(all.iter().any(|it| it.0 == law && matches!(it.1, Verdict::Refuted(..))), "{law}: {all:?}");
    }
}

#[test]
fn the_solver_finds_what_no_sample_does_and_proves_laws_about_sets() {
    let rare = ".function f(a: number, b: number): number = \
        if a = 2 * b + 777 && b > 5000 && b < 5002 then 1 / (b - b) else 0";
    let [(_, Verdict::Refuted(values, Some(cause)))] = &verdicts(rare, true)[..] else { panic!() };
    assert_eq!((values[0].1.to_string(), values[1].1.to_string()), ("10779".to_owned(), "5001".to_owned()));
    assert!(cause.contains("by zero"));

    let distributivity = |body: &str| {
        verdicts(&format!(".function distributive f(s: {{symbol}}): {{symbol}} = {body}"), true).pop().unwrap().1
    };
    assert_eq!(distributivity("if \"a\" in s then join(s, {\"b\"}) else meet(s, s)"), Verdict::Proved("SMT"));
    assert!(matches!(distributivity("if {\"x\", \"y\"} <: s then s else {}"), Verdict::Refuted(..)));
    assert!(matches!(
        distributivity("fold(s, {}, fn(all: {symbol}, it: symbol) => join(all, {it + it}))"),
        Verdict::Unproved(_)
    ));
}

#[test]
fn without_a_solver_finite_laws_are_still_decided() {
    let signs = ".type S = No {} | Sign {negative: bool} | Any {}
        .lattice S { bottom: $No, order: fn(a: S, b: S) => a = $No || b = $Any || a = b, \
            join: fn(a: S, b: S) => if a <: b then b else if b <: a then a else $Any }";
    assert_eq!(verdicts(signs, false).iter().filter(|it| it.1 == Verdict::Proved("enumeration")).count(), 6);
    let infinite = verdicts(&signs.replace("bool", "number"), false);
    assert!(infinite.contains(&("transitivity", Verdict::NoSolver)), "{infinite:?}");
    assert!(matches!(infinite.last(), Some(("finite height", Verdict::Unproved(_)))));
}
