//! `graph` must give the marked callees, and must miss nothing that a real run does.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::case::{Case, Line};
use crate::real_run::RealRun;

pub fn judge(case: &Case) -> Vec<String> {
    let graph = Graph(case.sandbox().pellucid(&["graph", "--format", "json", case.entry()]).json());
    let marks = case.marks("// ->");
    assert!(!marks.is_empty(), "the case has no marks");
    let mut faults = Vec::new();
    for (line, names) in marks {
        let marked: BTreeSet<&str> = names.split(", ").filter(|name| !name.is_empty()).collect();
        let found = graph.callees(&line);
        if found != marked {
            faults.push(format!("{line} calls {found:?}, not {marked:?}"));
        }
    }
    if case.runs_under_node {
        let (real, reached) = (RealRun::of(case), graph.reached_ends());
        assert_eq!(real.output.status, Some(0), "{:?}", real.output);
        for function in real.functions {
            // The graph gives a constructor the range of its class.
            if function.has_run && !function.text.starts_with("constructor") && !reached.contains(&function.last_line) {
                faults.push(format!("Node runs the function that ends at {}", function.last_line));
            }
        }
    }
    faults
}

pub fn audit(case: &Case) -> Vec<String> {
    if !case.runs_under_node {
        return Vec::new();
    }
    let report = case.sandbox().pellucid(&["audit", "--dependencies", "--format", "json", case.entry()]).json();
    assert!(report["observed"].as_u64() > Some(0), "{report}");
    let missed = report["missed"].as_array().unwrap().iter().filter(|miss| miss["kind"] != "value");
    missed.map(|miss| format!("`audit` lists {miss}")).collect()
}

struct Graph(Value);

impl Graph {
    fn pairs(&self, key: &str) -> Vec<(u64, u64)> {
        serde_json::from_value(self.0[key].clone()).unwrap()
    }

    /// The last line of an entry of `functions` or `calls`.
    fn end(&self, table: &str, id: u64) -> Line {
        let range: Vec<usize> =
            self.0[table][id.to_string()].as_str().unwrap().split(':').map(|n| n.parse().unwrap()).collect();
        Line { file: self.0["files"][range[0]].as_str().unwrap().to_owned(), number: range[3] }
    }

    fn callees(&self, line: &Line) -> BTreeSet<&str> {
        let here = self.pairs("call2fun").into_iter().filter(|&(call, _)| self.end("calls", call) == *line);
        here.map(|(_, callee)| self.0["names"][callee.to_string()].as_str().unwrap()).collect()
    }

    fn reached_ends(&self) -> BTreeSet<Line> {
        let mut reached = vec![self.0["entryFunctions"][0].as_u64().unwrap()];
        let edges = self.pairs("fun2fun");
        while let Some(&(_, callee)) = edges.iter().find(|(from, to)| reached.contains(from) && !reached.contains(to)) {
            reached.push(callee);
        }
        reached.into_iter().map(|id| self.end("functions", id)).collect()
    }
}
