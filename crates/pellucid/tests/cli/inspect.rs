//! The formats and the complaints of `inspect`. The suites test its answers.

use serde_json::json;

use crate::sandbox::Sandbox;

const SHOP: [(&str, &str); 2] = [
    (
        "main.js",
        "function total() {}\n\
         const cart = { owner: 'Ada', total };\n\
         const label = process.argv[2] ? cart.owner : null;\n\
         console.log('😀', label, cart);\n\
         // Pay.\n\
         cart.total();\n",
    ),
    ("broken.js", "const x = ;\n"),
];

#[test]
fn constants_fields_and_callees_as_text() {
    let sandbox = Sandbox::new(&SHOP[..1]);
    let answers = ["main.js:4:19", "main.js:4:26", "main.js:6:6"].map(|place| sandbox.pellucid(&["inspect", place]));
    assert!(answers.iter().all(|run| run.status == Some(0) && run.stderr.is_empty()), "{answers:?}");
    insta::assert_snapshot!(answers.map(|run| run.stdout).join("\n"));
}

#[test]
fn json_has_the_types_and_counts_columns_in_utf16() {
    let answer = Sandbox::new(&SHOP).pellucid(&["inspect", "main.js:4:19", "--format", "json"]).json();
    assert_eq!(answer["version"], 1);
    assert_eq!(answer["types"], json!(["null", "string"]));
    assert_eq!(answer["at"], json!({"file": "main.js", "line": 4, "column": 19, "endLine": 4, "endColumn": 24}));
}

#[test]
fn a_bad_position_is_bad_usage() {
    let sandbox = Sandbox::new(&SHOP);
    for (place, cause) in [
        ("main.js", "FILE:LINE:COLUMN"),
        ("main.js:1", "FILE:LINE:COLUMN"),
        ("main.js:0:1", "from 1"),
        ("main.js:1:x", "FILE:LINE:COLUMN"),
        ("main.js:1:99999999999999999999", "FILE:LINE:COLUMN"),
        ("main.js:99:1", "99:1"),
        ("main.js:2:999", "2:999"),
        ("main.js:5:4", "no expression"),
        ("gone.js:1:1", "gone.js"),
        ("broken.js:1:1", "broken.js:1:11"),
    ] {
        let run = sandbox.pellucid(&["inspect", place]);
        assert!(run.status == Some(2) && run.stdout.is_empty() && run.stderr.contains(cause), "{place}: {run:?}");
    }
}
