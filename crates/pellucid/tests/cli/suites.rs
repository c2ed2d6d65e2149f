//! Runs the Markdown suites under `tests/suites`, whose README explains the marks.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

struct Case {
    title: String,
    /// The entry comes first.
    files: Vec<(String, String)>,
    runs_under_node: bool,
    options: Vec<String>,
}

impl Case {
    /// The file, line and text of each comment that starts with `mark`.
    fn marks<'a>(&'a self, mark: &'a str) -> impl Iterator<Item = (&'a str, u64, &'a str)> {
        self.files.iter().flat_map(move |(file, text)| {
            let lines = (1..).zip(text.lines());
            lines.filter_map(move |(number, line)| Some((file.as_str(), number, comment(line, mark)?)))
        })
    }
}

/// What follows `mark`, which may also stand in a comment of HTML.
fn comment<'a>(line: &'a str, mark: &str) -> Option<&'a str> {
    let (_, rest) = line.split_once(mark).or_else(|| line.split_once(&mark.replace("//", "<!--")))?;
    Some(rest.trim_end_matches("-->").trim())
}

fn cases(suite: &Path) -> Vec<Case> {
    let text = fs::read_to_string(suite).unwrap();
    let case = |section: &str| {
        let blocks = section.split("```").skip(1).step_by(2).map(|block| {
            let (info, code) = block.split_once('\n').unwrap();
            let name = info.split_once(' ').map_or(format!("main.{info}"), |(_, name)| name.to_owned());
            (name, code.to_owned())
        });
        Case {
            title: format!("{}: {}", suite.file_name().unwrap().display(), section.lines().next().unwrap()),
            files: blocks.collect(),
            runs_under_node: !section.contains("Not run under Node"),
            options: section
                .split("\nWith `")
                .skip(1)
                .flat_map(|rest| rest.split('`').next().unwrap().split(' '))
                .map(str::to_owned)
                .collect(),
        }
    };
    text.split("\n## ").skip(1).map(case).collect()
}

fn run_suites(folder: &str, judge: fn(&Case, &Sandbox) -> Vec<String>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suites").join(folder);
    let all: Vec<Case> = fs::read_dir(folder).unwrap().flat_map(|suite| cases(&suite.unwrap().path())).collect();
    assert!(!all.is_empty());
    let mut faults = Vec::new();
    for case in all {
        let files: Vec<(&str, &String)> = case.files.iter().map(|(name, text)| (name.as_str(), text)).collect();
        faults.extend(judge(&case, &Sandbox::new(&files)).into_iter().map(|fault| format!("{}: {fault}", case.title)));
    }
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn findings_are_those_marked() {
    run_suites("check", |case, sandbox| {
        let entry = &case.files[0].0;
        let mut arguments = vec!["check", "--notes", "--format", "json", entry];
        arguments.extend(case.options.iter().map(String::as_str));
        let report = sandbox.pellucid(&arguments).json();
        let has_notes = case.marks("// note:").next().is_some();
        let found: BTreeSet<String> = (report["findings"].as_array().unwrap().iter())
            .filter(|finding| has_notes || finding["severity"] != "note")
            .map(|finding| {
                let text = |key: &str| finding[key].as_str().unwrap_or_default();
                let suggestion = finding["suggestion"].as_str().map_or(String::new(), |name| format!(" ({name})"));
                format!("{}:{} {}: {}{suggestion}", text("file"), finding["line"], text("severity"), text("rule"))
            })
            .collect();
        let marked: BTreeSet<String> = ["// error:", "// warning:", "// note:"]
            .into_iter()
            .flat_map(|mark| {
                case.marks(mark).map(move |(file, line, rule)| format!("{file}:{line} {} {rule}", &mark[3..]))
            })
            .collect();
        let mut faults: Vec<String> = marked.difference(&found).map(|finding| format!("missed {finding}")).collect();
        faults.extend(found.difference(&marked).map(|finding| format!("unexpected {finding}")));

        if case.runs_under_node {
            let run = if entry.ends_with(".html") {
                sandbox.browse(entry)
            } else {
                Run::of(&mut sandbox.command("node", &[entry]))
            };
            let is_engine_error = ["TypeError", "ReferenceError", "SyntaxError", "Unhandled 'error'"]
                .iter()
                .any(|name| run.stderr.contains(name));
            let has_failed = run.status != Some(0) || run.stderr.contains("Uncaught ");
            if if case.marks("// error:").next().is_some() { !is_engine_error } else { has_failed } {
                faults.push(format!("a real run disagrees: {run:?}"));
            }
        }
        faults
    });
}

#[test]
fn types_are_those_marked() {
    run_suites("check", |case, sandbox| {
        let mut faults = Vec::new();
        let is_observed = case.runs_under_node && case.marks(TYPES).next().is_some();
        let seen = is_observed.then(|| types_that_node_sees(case));
        for (file, line, names) in case.marks(TYPES) {
            let marked: BTreeSet<String> = names.split(", ").map(str::to_owned).collect();
            let text = fs::read_to_string(sandbox.path().join(file)).unwrap();
            // The last character belongs to the whole expression, the first only to its first operand.
            let column = marked_expression(text.lines().nth(line as usize - 1).unwrap()).unwrap().len();
            let answer = sandbox.pellucid(&["inspect", &format!("{file}:{line}:{column}"), "--format", "json"]).json();
            let found: BTreeSet<String> = serde_json::from_value(answer["types"].clone()).unwrap();
            if found != marked {
                faults.push(format!("{file}:{line} has the types {found:?}, not {marked:?}"));
            }
            if let Some(seen) = &seen {
                let prefix = format!("{file}:{line} ");
                let real: BTreeSet<String> =
                    seen.lines().filter_map(|line| line.strip_prefix(&prefix)).map(str::to_owned).collect();
                if real.is_empty() || !(real.is_subset(&marked) || marked.contains("unknown")) {
                    faults.push(format!("Node sees {real:?} at {file}:{line}"));
                }
            }
        }
        faults
    });
}

const TYPES: &str = "// types:";

/// What stands before the semicolon on a line that has its types marked.
fn marked_expression(line: &str) -> Option<&str> {
    line.split_once(TYPES)?.0.trim_end().strip_suffix(';')
}

/// A line `FILE:LINE TYPE` for each time that a marked expression runs.
fn types_that_node_sees(case: &Case) -> String {
    let logged = |file: &str, text: &str| {
        let lines = (1..).zip(text.lines()).map(|(number, line)| match marked_expression(line) {
            Some(value) => format!("console.log('{file}:{number}', (v => v === null ? 'null' : typeof v)({value}));"),
            None => line.to_owned(),
        });
        lines.collect::<Vec<_>>().join("\n")
    };
    let files: Vec<(&str, String)> =
        case.files.iter().map(|(file, text)| (file.as_str(), logged(file, text))).collect();
    Run::of(&mut Sandbox::new(&files).command("node", &[files[0].0])).stdout
}

#[test]
fn callees_are_those_marked() {
    run_suites("graph", |case, sandbox| {
        let graph = Graph(sandbox.pellucid(&["graph", "--format", "json", &case.files[0].0]).json());
        assert!(case.marks("// ->").next().is_some(), "{} has no marks", case.title);
        let mut faults = Vec::new();
        for (file, line, names) in case.marks("// ->") {
            let marked: BTreeSet<&str> = names.split(", ").filter(|name| !name.is_empty()).collect();
            let found = graph.callees(file, line);
            if found != marked {
                faults.push(format!("{file}:{line} calls {found:?}, not {marked:?}"));
            }
        }
        if case.runs_under_node {
            let reached = graph.reached_ends();
            let missed = functions_that_run(case, sandbox).into_iter().filter(|end| !reached.contains(end));
            faults.extend(missed.map(|(file, line)| format!("Node runs the function that ends at {file}:{line}")));
        }
        faults
    });
}

#[test]
fn an_audit_misses_no_call() {
    run_suites("graph", |case, sandbox| {
        if !case.runs_under_node {
            return Vec::new();
        }
        let report = sandbox.pellucid(&["audit", "--dependencies", "--format", "json", &case.files[0].0]).json();
        assert!(report["observed"].as_u64() > Some(0), "{}: {report}", case.title);
        let missed = report["missed"].as_array().unwrap().iter().filter(|miss| miss["kind"] != "value");
        missed.map(Value::to_string).collect()
    });
}

struct Graph(Value);

impl Graph {
    fn pairs(&self, key: &str) -> Vec<(u64, u64)> {
        serde_json::from_value(self.0[key].clone()).unwrap()
    }

    /// The file and the last line of an entry of `functions` or `calls`.
    fn end(&self, table: &str, id: u64) -> (String, u64) {
        let range: Vec<u64> =
            self.0[table][id.to_string()].as_str().unwrap().split(':').map(|n| n.parse().unwrap()).collect();
        (self.0["files"][range[0] as usize].as_str().unwrap().to_owned(), range[3])
    }

    fn callees(&self, file: &str, line: u64) -> BTreeSet<&str> {
        let here =
            self.pairs("call2fun").into_iter().filter(|&(call, _)| self.end("calls", call) == (file.to_owned(), line));
        here.map(|(_, callee)| self.0["names"][callee.to_string()].as_str().unwrap()).collect()
    }

    fn reached_ends(&self) -> BTreeSet<(String, u64)> {
        let mut reached = vec![self.0["entryFunctions"][0].as_u64().unwrap()];
        let edges = self.pairs("fun2fun");
        while let Some(&(_, callee)) = edges.iter().find(|(from, to)| reached.contains(from) && !reached.contains(to)) {
            reached.push(callee);
        }
        reached.into_iter().map(|id| self.end("functions", id)).collect()
    }
}

/// The file and last line of each function that V8's coverage shows to have run.
fn functions_that_run(case: &Case, sandbox: &Sandbox) -> Vec<(String, u64)> {
    let folder = sandbox.path().join(".coverage");
    let run = Run::of(sandbox.command("node", &[&case.files[0].0]).env("NODE_V8_COVERAGE", &folder));
    assert_eq!(run.status, Some(0), "{}: {run:?}", case.title);
    let report = fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
    let report: Value = serde_json::from_slice(&fs::read(report).unwrap()).unwrap();
    let root = format!("file://{}/", sandbox.path().canonicalize().unwrap().display());
    let mut ends = Vec::new();
    for (file, text) in &case.files {
        let scripts =
            report["result"].as_array().unwrap().iter().filter(|script| script["url"] == format!("{root}{file}"));
        for function in scripts.flat_map(|script| &script["functions"].as_array().unwrap()[1..]) {
            let (range, name) = (&function["ranges"][0], function["functionName"].as_str().unwrap());
            let (start, end) =
                (range["startOffset"].as_u64().unwrap() as usize, range["endOffset"].as_u64().unwrap() as usize);
            // The graph has no field initializers, and gives a constructor the range of its class.
            if range["count"] != 0 && !name.starts_with('<') && start < end && !text[start..].starts_with("constructor")
            {
                ends.push((file.clone(), text[..end].lines().count() as u64));
            }
        }
    }
    ends
}
