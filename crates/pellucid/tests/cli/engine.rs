//! The options of the flow engine, and what `check` tells about its work.

use serde_json::json;

use crate::sandbox::Sandbox;

/// Only the second call of `lengthOf` fails, so it takes contexts to see.
const LOST_RETURN: [(&str, &str); 1] = [(
    "main.js",
    "function load() {\n  ['a'].join();\n}\n\
     function lengthOf(text) {\n  return text.length;\n}\n\
     function show(text) {\n  console.log(lengthOf(text));\n}\n\
     show('title');\nshow(load());\n",
)];

#[test]
fn a_finding_shows_the_way_that_the_value_came() {
    let sandbox = Sandbox::new(&LOST_RETURN);
    insta::assert_snapshot!(sandbox.pellucid(&["check"]).stdout);
    let finding = &sandbox.pellucid(&["check", "--format", "json"]).json()["findings"][0];
    let trail: Vec<u64> = finding["related"].as_array().unwrap().iter().filter_map(|at| at["line"].as_u64()).collect();
    assert_eq!(finding["line"], 5);
    assert!(trail[0] <= 3 && trail.ends_with(&[11, 8]), "{finding:#}");
}

#[test]
fn stats_count_what_is_proven() {
    let code = "const box = { size: 1 };\nfunction known() { return box.size; }\nknown();\n\
                exports.run = (task) => task.start();\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    assert!(sandbox.pellucid(&["check", "--format", "json"]).json()["stats"].is_null());
    let stats = &sandbox.pellucid(&["check", "--stats", "--format", "json"]).json()["stats"];
    assert_eq!(stats["safeCalls"], json!({"part": 1, "whole": 2}));
    assert_eq!(stats["safeReads"], json!({"part": 1, "whole": 2}));
    insta::assert_snapshot!(sandbox.pellucid(&["check", "--stats"]).stdout);
}

#[test]
fn stats_of_an_empty_file_are_numbers() {
    let run = Sandbox::new(&[("main.js", "")]).pellucid(&["check", "--stats"]);
    assert!(run.status == Some(0) && run.stdout.contains("mean type size") && !run.stdout.contains("NaN"), "{run:?}");
}

#[test]
fn every_string_domain_finds_the_bug_and_accepts_computed_keys() {
    let code = "const on = { onopen() {}, onclose() {} };\n\
                on['on' + (process.argv[2] ? 'open' : 'close')]();\n\
                on['on' + 'open']().done;\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    let complaint = sandbox.pellucid(&["check", "--strings", "none"]);
    assert_eq!(complaint.status, Some(2));
    let names = complaint.stderr.split_once("values: ").unwrap().1.split_once(']').unwrap().0;
    assert_eq!(names.split(", ").count(), 13);
    for name in names.split(", ") {
        let report = sandbox.pellucid(&["check", "--strings", name, "--format", "json"]).json();
        let lines: Vec<_> = report["findings"].as_array().unwrap().iter().map(|finding| &finding["line"]).collect();
        assert_eq!(lines, [3], "{name}");
    }
}

#[test]
fn hybrid_strings_tell_apart_what_constants_cannot() {
    let code = "const on = { onopen: 1, onclose: 2, run() {} };\non['on' + (process.argv[2] ? 'open' : 'close')]();\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    assert_eq!(sandbox.pellucid(&["check", "--strings", "constant"]).status, Some(0));
    assert_eq!(sandbox.pellucid(&["check", "--strings", "hybrid"]).status, Some(1));
    assert_eq!(sandbox.pellucid(&["check"]).status, Some(1));
}

#[test]
fn without_a_budget_points_to_answers_and_the_summary_says_so() {
    let code = "function run(task) {\n  task();\n}\nrun(1);\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    assert_eq!(sandbox.pellucid(&["check"]).stderr, "Checked 1 file: 1 error.\n");
    let run = sandbox.pellucid(&["check", "--budget", "0"]);
    assert!(run.stdout.starts_with("error[not-callable]") && run.stderr.contains("budget ran out"), "{run:?}");
    assert_eq!(sandbox.pellucid(&["check", "--budget", "0", "--format", "json"]).json()["budget"]["outOfBudget"], 1);
}

#[test]
fn what_a_policy_silences_is_listed_on_request_and_leaves_the_status_alone() {
    let code = "const size = (list) => list.length;\n\
                require('assert').throws(() => size());\n\
                try { null.probe; } catch {}\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    assert!(sandbox.pellucid(&["check", "--format", "json"]).json()["suppressed"].is_null());
    let run = sandbox.pellucid(&["check", "--suppressed", "--format", "json"]);
    let report = run.json();
    let policies: Vec<_> = report["suppressed"].as_array().unwrap().iter().map(|it| &it["policy"]).collect();
    assert_eq!((run.status, &report["findings"]), (Some(0), &json!([])));
    assert_eq!(policies, ["expected-throw", "probe"]);
    assert!(sandbox.pellucid(&["check", "--suppressed"]).stdout.contains("a test expects it to throw"));
}

#[test]
fn strict_adds_a_witness_that_makes_an_assumption() {
    let code = "function log(text, file) { if (process.env.VERBOSE) file.write(text); }\n\
                exports.start = () => log('start');\n";
    let sandbox = Sandbox::new(&[("main.js", code)]);
    assert_eq!(sandbox.pellucid(&["check"]).status, Some(0));
    let finding = &sandbox.pellucid(&["check", "--strict", "--format", "json"]).json()["findings"][0];
    assert_eq!((&finding["rule"], &finding["severity"]), (&json!("null-access"), &json!("warning")));
    assert_eq!(finding["related"].as_array().unwrap().last().unwrap()["message"], "assuming that this is true");
}
