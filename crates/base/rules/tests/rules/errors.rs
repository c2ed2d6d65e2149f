use crate::{EXAMPLES, compile, example, try_solve};

#[test]
fn an_error_names_its_cause_and_points_at_it() {
    let prelude = ".decl a, b(x: number) .output a .decl s(k: number; v: {number}) .output s
        .type L = Low {} | High {n: number} .decl l(; v: L)
        .lattice L { bottom: $Low, order: fn(p: L, q: L) => p = $Low || p = q, join: fn(p: L, q: L) => q } ";
    // The marks are around the span.
    for (text, message) in [
        ("«.comp» C {}", "components"),
        (".decl f(x: «float»)", "`float`"),
        ("a(«1».5).", "`float`"),
        ("«#include» \"x\"", "preprocessor"),
        (".decl e(x: number) «eqrel»", "`eqrel`"),
        (".decl e(x: number) «choice»-domain x", "`choice-domain`"),
        ("«a(x) <= a(y)» :- x < y.", "subsumption"),
        (".type List = [head: number, tail: «List»]", "recursive types"),
        ("a(«autoinc()»).", "`autoinc`"),
        (".input a(«IO»=sqlite)", "`IO=sqlite`"),
        ("a(1) «a»(2).", "expected `.`"),
        ("a(«\"»x).", "no end"),
        ("a(«4294967296»).", "32 bits"),
        ("a(x) :- «c(x)».", "there is no relation or function `c`"),
        ("«a(1, 2)».", "takes 1 argument"),
        ("a(«\"x\"»).", "expected `number`, and found `symbol`"),
        (".type P <: number .type Q <: number .decl p(x: P) .decl q(x: Q) a(x) :- p(x), q(«x»).", "`x` is a `P`"),
        (".type P <: number .decl p(x: P) p(«x») :- a(x).", "this column takes a `P`"),
        ("a(x) :- !b(«x»).", "nothing gives `x` a value"),
        ("a(n) :- l(; $High(«n»)).", "nothing gives `n` a value"),
        ("a(1) :- s(1; «p»), q <: p, p <: q.", "before all the values"),
        ("a(1) :- l(; p), l(; «p»).", "needs a `meet`"),
        ("a(x) :- b(x), !«a(x)».", "cannot negate"),
        ("s(«size(v)»; v) :- s(_; v).", "may still raise"),
        (".decl n(; «v»: number)", "no lattice"),
        (".function «f»(x: number): number = g(x) .function g(x: number): number = f(x)", "calls itself"),
        (".extern «halve»(s: symbol): number", "fn(number): number"),
        (".extern «halve»(n: number): number a(halve(3)).", "it is odd"),
        ("b(0). a(«1 / x») :- b(x).", "divides by zero"),
        ("s(1; {«2147483647 + 1»}).", "more than 32 bits"),
        (".function f(x: L): number = «case x { $Low => 1 }» a(f($High(2))).", "no case matches $High(2)"),
        ("a(0). «a(x + 1) :- a(x)».", "more than 200000 facts"),
        (".decl «up»(; v: {number}) .output up up(; {0}). up(; {n + 1}) :- up(; {n}).", "risen more than 500 times"),
    ] {
        let program = format!("{prelude}{}", text.replace(['«', '»'], ""));
        let error = try_solve(&program).expect_err(text).0;
        let (before, rest) = program[prelude.len()..].split_at(error.span.start.saturating_sub(prelude.len()));
        let (marked, after) = rest.split_at(error.span.end - error.span.start);
        assert!(error.message.contains(message), "{text}: {error:?}");
        assert_eq!(format!("{before}«{marked}»{after}"), text);
    }
}

#[test]
fn deep_nesting_is_refused() {
    for (open, close) in [("(", ")"), ("[", "]"), ("-", ""), ("", "+1"), ("count : a(", ")")] {
        let error =
            compile(&format!(".decl a(x: number) a({}1{}).", open.repeat(50_000), close.repeat(50_000))).err().unwrap();
        assert!(error.0.message.contains("nested"), "{open}: {error:?}");
    }
}

/// Set `FUZZ=N` to try N mutants.
#[test]
fn no_mutant_of_an_example_panics() {
    let rounds = std::env::var("FUZZ").map_or(300, |count| count.parse().unwrap());
    for text in EXAMPLES.map(example) {
        let code: String = text.lines().filter(|line| !line.starts_with("//")).flat_map(|line| [line, "\n"]).collect();
        let pieces: Vec<&str> = code
            .split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
            .flat_map(|it| <[&str; 2]>::from(it.split_at(it.len() - 1)))
            .collect();
        let mut outcomes = [0, 0];
        for seed in 0..rounds {
            let (mut rng, mut mutant) = (fastrand::Rng::with_seed(seed), pieces.clone());
            for _ in 0..rng.usize(1..3) {
                let (at, other) = (rng.usize(..mutant.len()), pieces[rng.usize(..pieces.len())]);
                mutant[at] = [other, other, "", "_", "{}", "[]"][rng.usize(..6)];
            }
            let mutant = mutant.concat();
            let outcome = std::panic::catch_unwind(|| try_solve(&mutant).is_ok());
            outcomes[usize::from(outcome.unwrap_or_else(|_| panic!("for\n{mutant}")))] += 1;
        }
        assert!(outcomes[0] > 0 && outcomes[1] > 0);
    }
}
