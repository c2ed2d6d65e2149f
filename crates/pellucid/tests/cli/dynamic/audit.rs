//! `audit`. The graph suites run it too.

use crate::sandbox::Sandbox;

#[test]
fn a_covered_run_passes_and_its_output_stays_off_stdout() {
    let sandbox = Sandbox::new(&[("main.js", "const twice = (n) => 2 * n; console.log(twice(21));")]);
    let run = sandbox.pellucid(&["audit", "--format", "json", "main.js"]);
    assert!(run.status == Some(0) && run.stderr.starts_with("42\n"), "{run:?}");
    assert!(run.json()["observed"].as_u64() > Some(3) && run.json()["missed"] == serde_json::json!([]), "{run:?}");
}

#[test]
fn a_byte_order_mark_shifts_nothing() {
    let audit =
        |mark| Sandbox::new(&[("main.js", format!("{mark}function f() {{}} f();"))]).pellucid(&["audit", "main.js"]);
    assert_eq!(audit("\u{feff}"), audit(""));
}

#[test]
fn what_the_analysis_cannot_see_is_listed() {
    let program = "function hidden() {}\nconst found = eval(process.argv[2]);\nfound();\nrequire(process.argv[3]);";
    let sandbox = Sandbox::new(&[("main.js", program), ("plugin.js", "")]);
    let run = sandbox.pellucid(&["audit", "main.js", "--", "hidden", "./plugin.js"]);
    assert_eq!(run.status, Some(1));
    assert!(run.stdout.starts_with("plugin.js: file: "), "{run:?}");
    assert!(run.stdout.contains("main.js:3:1: call: has called hidden (main.js:1:1)"), "{run:?}");
}
