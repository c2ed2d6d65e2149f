//! `inspect` must give the marked types, and Node must see no others.

use std::collections::BTreeSet;

use crate::case::Case;
use crate::sandbox::Run;

const MARK: &str = "// types:";

pub fn judge(case: &Case) -> Vec<String> {
    let marks = case.marks(MARK);
    if marks.is_empty() {
        return Vec::new();
    }
    let (sandbox, mut faults) = (case.sandbox(), Vec::new());
    let seen = case.runs_under_node.then(|| types_that_node_sees(case));
    for (line, names) in marks {
        let marked: BTreeSet<String> = names.split(", ").map(str::to_owned).collect();
        let (_, text) = case.lines().find(|(other, _)| *other == line).unwrap();
        // The last character belongs to the whole expression, the first only to its first operand.
        let column = marked_expression(text).unwrap().len();
        let answer = sandbox.pellucid(&["inspect", &format!("{line}:{column}"), "--format", "json"]).json();
        let found: BTreeSet<String> = serde_json::from_value(answer["types"].clone()).unwrap();
        if found != marked {
            faults.push(format!("{line} has the types {found:?}, not {marked:?}"));
        }
        if let Some(seen) = &seen {
            let prefix = format!("{line} ");
            let real: BTreeSet<String> =
                seen.lines().filter_map(|line| line.strip_prefix(&prefix)).map(str::to_owned).collect();
            if real.is_empty() || !(real.is_subset(&marked) || marked.contains("unknown")) {
                faults.push(format!("Node sees {real:?} at {line}"));
            }
        }
    }
    faults
}

/// What stands before the semicolon on a line that has its types marked.
fn marked_expression(line: &str) -> Option<&str> {
    line.split_once(MARK)?.0.trim_end().strip_suffix(';')
}

/// A line `FILE:LINE TYPE` for each time that a marked expression runs.
fn types_that_node_sees(case: &Case) -> String {
    let mut logging = case.clone();
    for (line, text) in case.lines() {
        if let Some(value) = marked_expression(text) {
            let log = format!("console.log('{line}', (v => v === null ? 'null' : typeof v)({value}));");
            logging = logging.with_line(&line, &log);
        }
    }
    Run::of(&mut logging.sandbox().command("node", &[case.entry()])).stdout
}
