use pellucid_rules::{Database, Limits, files};

use crate::{compile, example, solve};

#[test]
fn the_examples_find_what_their_programs_do() {
    for (name, expected) in [
        (
            "constant-propagation",
            "value half $Exactly(1); value i $Many; value next $Many; value one $Exactly(1); value q $Many; \
             value two $Exactly(2); may_divide_by_zero q",
        ),
        (
            "intervals",
            "bounds i $Range(0, 10); bounds inside $Range(0, 9); bounds next $Range(1, 10); bounds one $Range(1, 1); \
             bounds total $Range(0, 100)",
        ),
        ("shortest-paths", "distance a 0; distance b 5; distance c 2; distance d 6"),
        (
            "strong-update",
            "points_to a {one}; points_to b {two}; points_to either {x, y}; points_to first {one}; points_to p {x}; \
             points_to q {y}; \
            points_to second {two}; points_to third {one, two}",
        ),
        (
            "ifds",
            "uninitialized 2 {a}; uninitialized 3 {a}; uninitialized 4 {a, c}; uninitialized 5 {a, c}; \
             uninitialized 6 {c}; \
            uninitialized 7 {x}; uninitialized 8 {result, x}",
        ),
        ("ide", "constant 4 a 7; constant 4 b 15; constant 4 c 31"),
        (
            "use-analysis",
            "unified pet Dog.prototype; unified x job; calls fetch() fetch; calls pet.bark() bark; calls x.run() run",
        ),
    ] {
        assert_eq!(solve(&example(name)), expected, "{name}");
    }
}

#[test]
fn expressions_have_their_values() {
    for (ty, expression, expected) in [
        ("number", "2 ^ 2 ^ 3 - 7 / -2 * 2 + -7 % 3", "261"),
        ("number", "(0xF0 bor 1 bshl 2) band bnot 16 bxor 0b1", "229"),
        ("number", "2147483647 + 1", "-2147483648"),
        ("number", "strlen(\"abc\") + to_number(\"-4\") + max(1, 9, 3) + halve(8)", "12"),
        ("symbol", "cat(substr(\"pellucid\", 3, 3), to_string(1)) + min(\"b\", \"a\")", "luc1a"),
        (
            "bool",
            "match(\"a.c\", \"abc\") && !match(\"b\", \"abc\") && contains(\"b\", \"abc\") && \"a\" < \"b\"",
            "true",
        ),
        ("{number}", "join({3, 1}, meet({1, 2, 5}, {2, 5, 7}))", "{1, 2, 3, 5}"),
        (
            "{symbol -> [bool, {number}]}",
            "join({\"a\" -> [true, {1}]}, {\"a\" -> [false, {2}], \"b\" -> bottom()})",
            "{a -> [true, {1, 2}]}",
        ),
        ("{number}", "get({1 -> {2}}, 3)", "{}"),
        ("number", "digits({3, 1, 2}, 10) + size({1 -> 2})", "124"),
        ("number", "curried(2)", "7"),
    ] {
        let text = format!(
            ".extern halve(n: number): number
            .function digits(s: {{number}}, base: number): number = \
              fold(s, 0, fn(total: number, digit: number) => total * base + digit)
            .function adder(a: number): fn(number): number = fn(b: number) => a + b
            .function curried(n: number): number = adder(5)(n)
            .decl r(x: {ty}) .output r r({expression})."
        );
        assert_eq!(solve(&text), format!("r {expected}"), "{expression}");
    }
}

#[test]
fn bodies_mean_what_they_do_in_souffle() {
    let facts =
        ".decl e(a: number, b: number) e(1, 2). e(1, 5). e(2, 5). e(3, 0). .decl r(a: number, b: number) .output r";
    for (rule, expected) in [
        ("r(a, n) :- e(a, _), n = count : e(a, _).", "r 1 2; r 2 1; r 3 1"),
        ("r(n, m) :- n = sum b : { e(_, b) }, m = count : { e(9, _) }.", "r 12 0"),
        ("r(1, n) :- n = min b : e(9, b).", ""),
        ("r(a, n) :- n = max b : { e(a, b) }.", "r 1 5; r 2 5"),
        ("r(0, b) :- b = max a + b : e(a, b).", "r 0 7"),
        ("r(0, n) :- n = max m : { e(a, _), m = count : e(a, _) }.", "r 0 2"),
        ("r(a, b), r(b, a) :- e(a, b), !(a < 3; e(_, a)).", "r 0 3; r 3 0"),
        ("r(a, c) :- c = 10 / b, b != 0, e(a, b), !e(a + 1, b).", "r 1 5; r 2 2"),
        ("r(a, b) :- [a, [b, b]] = [c, [d, 5]], e(c, d).", "r 1 5; r 2 5"),
        ("r(a, b) :- a = range(3, 1), b = range(0, 9, 5), e(a, b).", "r 2 5; r 3 0"),
        ("r(a, b) :- {a, b} <: {1, 2}.", "r 1 2; r 2 1"),
        ("r(a, b) :- {a -> {b}} <: {1 -> {2, 3}}, e(a, b).", "r 1 2"),
        ("r(a, size(s)) :- a in s, s <: {2, 3, 4}, s <: {1, 2, 3}.", "r 2 2; r 3 2"),
    ] {
        assert_eq!(solve(&format!("{facts} {rule}")), expected, "{rule}");
    }
}

#[test]
fn a_rule_that_needs_two_items_sees_those_of_earlier_rounds() {
    let text = ".decl s(; all: {number}) .decl pair() .output pair
        s(; {0}). s(; {n + 1}) :- s(; {n}), n < 3. s(; {9}) :- pair().
        pair() :- s(; {0, 3}).";
    assert_eq!(solve(text), "pair");
}

#[test]
fn fact_files_are_read_however_their_lines_end_and_written_so_that_they_read_back() {
    let program =
        compile(".type T = A {s: symbol} | B {} .decl r(n: number, s: symbol, t: [T, {number -> bool}]) .input r")
            .unwrap();
    let (id, clean) = (program.relations.last_idx(), "-1\t a \t[$A(\"x\\ty\"), {1 -> true}]\n2\t\t[$B, {}]\n");
    let round_trip = |text: &str| {
        let (mut database, channel, mut out) =
            (Database::new(&program, Limits::default(), false), &program.relations[id].inputs[0], Vec::new());
        files::read(&mut database, id, channel, text).map_err(|bad| format!("{}: {}", bad.line, bad.message))?;
        files::write(&database, id, channel, &mut out).unwrap();
        Ok::<_, String>(String::from_utf8(out).unwrap())
    };
    for text in [
        clean.to_owned(),
        format!("\u{feff}{}\r\n\r\n", clean.replace('\n', "\r\n")),
        clean.trim_end().replace('\n', "\r"),
    ] {
        assert_eq!(round_trip(&text).unwrap(), clean);
    }
    assert!(round_trip("1\ta\t[$B, {}]\n1 a").unwrap_err().starts_with("2: `r` has 3 columns"));
    assert!(round_trip("2147483648\ta\t[$B, {}]").unwrap_err().starts_with("1: the column `n` takes a `number`"));
}
