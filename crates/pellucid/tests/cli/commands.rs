//! Options, formats and exit statuses.

use std::path::Path;

use crate::sandbox::{PELLUCID, Run, Sandbox};

const SERVER: [(&str, &str); 2] = [
    ("main.js", "const dep = require('dep');\nfunction start() {\n  [1].forEach(() => dep.parse());\n}\nstart();\n"),
    (
        "node_modules/dep/index.js",
        "exports.parse = function parse() {\n  risky();\n};\nfunction risky() {\n  (1)();\n}\nfunction spare() {}\n",
    ),
];

fn example(arguments: &[&str]) -> Run {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    Run::of(std::process::Command::new(PELLUCID).args(arguments).current_dir(root))
}

#[test]
fn the_example_project_as_text() {
    let run = example(&["check", "examples/library-loans"]);
    assert_eq!((run.status, run.stderr.as_str()), (Some(1), "Checked 5 files: 3 errors.\n"));
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_example_project_as_json() {
    insta::assert_snapshot!(example(&["check", "--format", "json", "examples/library-loans"]).stdout);
}

#[test]
fn dependencies_are_checked_on_request() {
    let sandbox = Sandbox::new(&SERVER);
    assert_eq!(sandbox.pellucid(&["check"]).status, Some(0));
    let run = sandbox.pellucid(&["check", "--dependencies", "--format", "json"]);
    assert_eq!(run.status, Some(1));
    assert_eq!(run.json()["findings"][0]["file"], "node_modules/dep/index.js");
}

#[test]
fn notes_show_on_request_and_leave_the_status_alone() {
    let sandbox = Sandbox::new(&[("main.js", "function unused() {}\n")]);
    assert_eq!(sandbox.pellucid(&["check"]).stdout, "");
    let run = sandbox.pellucid(&["check", "--notes"]);
    assert_eq!(run.status, Some(0));
    assert!(run.stdout.starts_with("note[unreachable-function]: `unused` is never called"), "{run:?}");
}

#[test]
fn the_graph_in_each_format() {
    let sandbox = Sandbox::new(&SERVER);
    for format in ["text", "json", "dot"] {
        insta::assert_snapshot!(format!("graph_as_{format}"), sandbox.pellucid(&["graph", "--format", format]).stdout);
    }
}

#[test]
fn why_gives_a_shortest_path_by_name_or_line() {
    let sandbox = Sandbox::new(&SERVER);
    let run = sandbox.pellucid(&["graph", "--why", "risky"]);
    assert_eq!(run.status, Some(0));
    insta::assert_snapshot!(run.stdout);
    for line in [4, 5] {
        assert_eq!(sandbox.pellucid(&["graph", "--why", &format!("node_modules/dep/index.js:{line}")]), run);
    }
    let path = sandbox.pellucid(&["graph", "--why", "risky", "--format", "json"]).json();
    assert_eq!(path["fun2fun"].as_array().unwrap().len(), 4);
}

#[test]
fn why_tells_no_path_from_no_such_function() {
    let sandbox = Sandbox::new(&SERVER);
    let run = sandbox.pellucid(&["graph", "--why", "spare"]);
    assert_eq!((run.status, run.stdout.as_str()), (Some(1), "There is no call path from an entry to spare.\n"));
    for (why, cause) in [("nowhere", "no function"), ("main.js:99", "no line 99"), ("gone.js:1", "gone.js")] {
        let run = sandbox.pellucid(&["graph", "--why", why]);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn what_a_library_exports_is_an_entry() {
    let sandbox = Sandbox::new(&[("index.js", "function inner() {}\nexports.outer = () => inner();\n")]);
    let run = sandbox.pellucid(&["graph", "--why", "inner"]);
    assert_eq!(run.stdout, "exports.outer (index.js:2:17)\n  -> inner (index.js:1:1) at index.js:2:23\n");
}
