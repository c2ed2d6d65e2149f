//! `learn`, and what the engines make of a saved rule.

use serde_json::json;

use crate::sandbox::Sandbox;

const LIBRARY: &str =
    "exports.each = function (list, visit, context) { for (const item of list) visit.call(context, item); };";

/// Each is a program of its own.
fn calls(folder: &str, arguments: &[&str]) -> Vec<(String, String)> {
    let program = |(index, rest): (usize, &&str)| {
        let directive = if index % 2 == 0 { "" } else { "'use strict';" };
        let text = format!(
            "const box = {{}}, count = 3; function keep(x) {{ {directive} const me = this; }} [1].filter({rest});"
        );
        (format!("{folder}/{index}.js"), text)
    };
    arguments.iter().flat_map(|it| [it, it]).enumerate().map(program).collect()
}

#[test]
fn the_oracle_gets_from_two_programs_to_the_whole_rule() {
    let unseen = [
        "keep",
        "keep, box",
        "keep, count",
        "keep, 1.5",
        "keep, 'a'",
        "keep, null",
        "keep, undefined",
        "keep, new Set(), 1",
        "keep, this",
    ];
    let mut files = calls("unseen", &unseen);
    files.push(("tiny/a.js".to_owned(), "var o = {}; function f() { return this.x; } [1].filter(f, o);".to_owned()));
    files.push(("tiny/b.js".to_owned(), "[2, 3].filter(function () { return this.y; }, { y: 1 });".to_owned()));
    files.push(("tiny/hangs.js".to_owned(), "[].filter(isNaN); for (;;);".to_owned()));
    files.push(("tiny/fails.js".to_owned(), "[].filter();".to_owned()));
    let sandbox = Sandbox::new(&files.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>());
    let learn = |more: &[&str]| {
        sandbox.pellucid(
            &[&["learn", "this", "--api", "Array.prototype.filter", "--corpus", "tiny", "--timeout", "900"], more]
                .concat(),
        )
    };
    let test = |rule| sandbox.pellucid(&["learn", "test", rule, "--corpus", "unseen", "--format", "json"]);

    let run = learn(&["-o", "whole.rule"]);
    for part in
        ["it is argument 2", "it is a new object", "it is the global object", "Programs: 4, of which 2 failed or hung"]
    {
        assert!(run.stdout.contains(part), "{run:?}");
    }
    let score = test("whole.rule").json();
    assert_eq!(
        [&score["examples"], &score["precise"], &score["unsound"]],
        [&json!(18), &json!(18), &json!(0)],
        "{}",
        run.stdout
    );

    learn(&["-o", "narrow.rule", "--no-refine"]);
    assert!(test("narrow.rule").status == Some(1) && test("narrow.rule").json()["unsound"].as_u64() > Some(0));
}

#[test]
fn a_rule_for_a_library_gives_both_engines_its_this() {
    let main = "const { each } = require('kit');
        const job = { size: 1, run() {} };
        each([1], function step() { this.run(); }, job);
        each([1], function () { this.next.run(); }, { next: null });";
    let sandbox = Sandbox::new(&[
        ("main.js", main),
        ("node_modules/kit/index.js", LIBRARY),
        ("programs/a.js", "var o = {}; require('kit').each([1], function () { return this; }, o);"),
    ]);
    let analyze = |command| sandbox.pellucid(&[command, "main.js", "--opaque", "node_modules"]).stdout;
    let has_edge = || analyze("graph").lines().any(|line| line.contains("3:37 -> run") && !line.contains("guess"));
    assert!(!has_edge(), "{}", analyze("graph"));
    assert_eq!(analyze("check"), "");
    let learn = || {
        sandbox.pellucid(&["learn", "this", "--api", "kit#each", "--corpus", "programs", "--save", "--timeout", "900"])
    };
    let run = learn();
    assert!(run.stderr.contains(".pellucid/models/kit@each.rule"), "{run:?}");
    assert!(has_edge(), "{}\n{}", run.stdout, analyze("graph"));
    assert!(analyze("check").contains("cannot read `run` of null"), "{}", analyze("check"));
    assert_eq!(learn(), run, "a seed repeats its rule");
}

/// Users have files of this form: it must stay readable.
const VERSION_1: &str = r#"// pellucid-rule 1 this Array.prototype.map
calls 1
if GoToCaller DownLast WritePos Left HasLeft = ["3", "1"] then
  do GoToCaller DownFirst Right Right
else if UpUntilFunc HasCaller = ["1"] then
  do GoToGlobal
else
  do Top
"#;

#[test]
fn a_rule_of_version_1_is_scored_on_tests_with_their_harness_and_on_programs_that_need_node() {
    let sandbox = Sandbox::new(&[
        ("map.rule", VERSION_1),
        ("harness/sta.js", ""),
        ("harness/assert.js", "function assert(holds) { if (!holds) throw new Error(); }"),
        ("harness/more.js", "var box = {};"),
        (
            "test/a.js",
            "/*---\nincludes: [more.js]\n---*/ assert([1].map(function () { return this; }, box)[0] === box);",
        ),
        ("test/b.js", "/*---\nflags: [onlyStrict]\n---*/ [1].map(function () { return this; });"),
        ("test/c.js", "Array.prototype.map = null;"),
        ("test/d.js", "[process.pid].map(function () { return this; }, require('node:os'));"),
    ]);
    let run = sandbox.pellucid(&["learn", "test", "map.rule", "--corpus", "test"]);
    assert_eq!(
        run.stdout,
        "unsound at test/b.js:3:7\nExamples: 3. Programs: 4, of which 1 failed or hung.\n\
         Precise: 2. Top: 0. Unsound: 1.\n"
    );
}

#[test]
fn bad_rules_and_empty_corpora_get_clear_errors() {
    for (right, wrong, cause) in [
        ("rule 1", "rule 7", "version 7"),
        ("do Top", "do Tip", "line 8: expected the end"),
        ("[\"1\"]", "[1]", "line 5: expected a list"),
    ] {
        let run = Sandbox::new(&[("a.rule", VERSION_1.replace(right, wrong))])
            .pellucid(&["learn", "test", "a.rule", "--corpus", "."]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
    let sandbox = Sandbox::new(&[("a.js", "[1].map((x) => this);")]);
    for (api, corpus, cause) in [
        ("Array.prototype.map", ".", "no program in ."),
        ("Array.mapp", ".", "no such function"),
        ("Array.from", "none", "none: No such file"),
    ] {
        let run = sandbox.pellucid(&["learn", "this", "--api", api, "--corpus", corpus]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
}

/// Set `FUZZ=N` to try N mutants.
#[test]
fn no_damaged_rule_panics() {
    let rounds = std::env::var("FUZZ").map_or(3000, |count| count.parse().unwrap());
    let is_read = |seed: u64| {
        let (mut rng, mut letters) = (fastrand::Rng::with_seed(seed), VERSION_1.chars().collect::<Vec<_>>());
        let (at, from) = (rng.usize(..letters.len()), rng.usize(..letters.len()));
        let piece: Vec<char> = if rng.bool() {
            letters[from..].iter().take(rng.usize(..30)).copied().collect()
        } else {
            vec![rng.char(..)]
        };
        letters.splice(at..(at + rng.usize(..20)).min(letters.len()), piece);
        let learned = letters.into_iter().collect::<String>().parse::<pellucid_learned::LearnedRule>();
        learned.map(|it| (it.in_words(), pellucid_learned::receivers(&it.rule, 1))).is_ok()
    };
    assert!((1..rounds as usize).contains(&(0..rounds).filter(|&seed| is_read(seed)).count()));
}
