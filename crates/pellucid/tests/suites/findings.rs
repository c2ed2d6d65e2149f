//! `check` must report the marked findings and no others, and a real run must bear the marks out.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::case::{Case, Line};
use crate::real_run;

pub fn judge(case: &Case) -> Vec<String> {
    let mut arguments = vec!["check", "--format", "json", case.entry()];
    if !case.marks("// note:").is_empty() {
        arguments.push("--notes");
    }
    arguments.extend(case.options.iter().map(String::as_str));
    let report = case.sandbox().pellucid(&arguments).json();

    let (mut found, mut related) = (BTreeSet::new(), Vec::new());
    for finding in report["findings"].as_array().unwrap() {
        let text = |key: &str| finding[key].as_str().unwrap();
        let suggestion = finding["suggestion"].as_str().map_or(String::new(), |name| format!(" ({name})"));
        found.insert(format!("{} {}: {}{suggestion}", line_of(finding), text("severity"), text("rule")));
        for place in finding["related"].as_array().into_iter().flatten() {
            related.push((line_of(finding), line_of(place)));
        }
    }
    let mut marked = BTreeSet::new();
    for severity in ["error", "warning", "note"] {
        for (line, rule) in case.marks(&format!("// {severity}:")) {
            marked.insert(format!("{line} {severity}: {rule}"));
        }
    }

    let mut faults: Vec<String> = marked.difference(&found).map(|finding| format!("missed {finding}")).collect();
    faults.extend(found.difference(&marked).map(|finding| format!("unexpected {finding}")));
    if case.runs_under_node {
        faults.extend(real_run::judge(case, &related));
    }
    faults
}

fn line_of(place: &Value) -> Line {
    Line { file: place["file"].as_str().unwrap().to_owned(), number: place["line"].as_u64().unwrap() as usize }
}
