//! Runs a case under Node or in Chromium, and compares what happens with its marks.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::case::{Case, Line};
use crate::sandbox::{Run, Sandbox};

/// The failures that a finding may predict. An error that the program throws on purpose is none of them.
const CRASHES: [&str; 6] =
    ["TypeError", "ReferenceError", "SyntaxError", "RangeError", "Unhandled 'error'", "MODULE_NOT_FOUND"];

pub struct RealRun {
    pub output: Run,
    /// The lines on the stack of the uncaught error, from the innermost. Empty if nothing was thrown.
    stack: Vec<Line>,
    /// The functions that V8's coverage lists. It leaves out those inside a function that has not run.
    pub functions: Vec<Function>,
}

pub struct Function {
    first_line: Line,
    pub last_line: Line,
    pub text: String,
    pub has_run: bool,
}

/// `related` pairs the line of each finding with the lines of its related places, where it may throw as well.
pub fn judge(case: &Case, related: &[(Line, Line)]) -> Vec<String> {
    let lines_marked = |mark| case.marks(mark).into_iter().map(|(line, _)| line).collect::<Vec<_>>();
    let (errors, warnings) = (lines_marked("// error:"), lines_marked("// warning:"));
    let (mut pending, mut rest) = (errors.clone(), case.clone());
    loop {
        let run = RealRun::of(&rest);
        let (Some(thrown), Some(outermost)) = (run.stack.first(), run.stack.last()) else {
            if run.output.status != Some(0) {
                return vec![format!("a real run fails: {:?}", run.output)];
            }
            if errors.is_empty() {
                return unrun_functions(case, &run);
            }
            return pending.iter().map(|line| format!("a real run does not throw at {line}")).collect();
        };
        let predicts = |mark: &Line| mark == thrown || related.contains(&(mark.clone(), thrown.clone()));
        let is_crash = CRASHES.iter().any(|name| run.output.stderr.contains(name));
        if !is_crash || !errors.iter().chain(&warnings).any(predicts) {
            return vec![format!("no mark predicts what a real run throws at {thrown}:\n{}", run.output.stderr)];
        }
        // Several findings may share the line that throws. The stack then tells which of them has failed.
        let is_on_stack = pending.iter().any(|mark| predicts(mark) && run.stack.contains(mark));
        pending.retain(|mark| !predicts(mark) || is_on_stack && !run.stack.contains(mark));
        if pending.is_empty() {
            return Vec::new();
        }
        // Without the line that led to this error, the next run gets further.
        let shorter = rest.with_line(outermost, "");
        assert!(shorter.files != rest.files, "{outermost} throws although it is empty");
        rest = shorter;
    }
}

/// A program that finishes proves nothing about a function that it has not run.
fn unrun_functions(case: &Case, run: &RealRun) -> Vec<String> {
    let deliberate = case.marks("// not run");
    let mut excused = deliberate.clone();
    excused.extend(case.marks("// warning: dead-listener"));
    excused.extend(case.marks("// note: unreachable-function"));
    let unrun: Vec<&Function> = run.functions.iter().filter(|function| !function.has_run).collect();
    let mut faults = Vec::new();
    for Function { first_line, text, .. } in &unrun {
        let is_excused = excused.iter().any(|(line, _)| line == first_line);
        if !is_excused && !text.ends_with("{}") && !first_line.file.contains("node_modules/") {
            faults.push(format!("Node never runs the function at {first_line}: call it, or mark it `// not run`"));
        }
    }
    for (line, _) in deliberate {
        if !unrun.iter().any(|function| function.first_line == line) {
            faults.push(format!("{line} is marked `// not run`, but Node runs every function that starts there"));
        }
    }
    faults
}

impl RealRun {
    pub fn of(case: &Case) -> RealRun {
        let sandbox = case.sandbox();
        let root = sandbox.path().canonicalize().unwrap();
        if case.entry().ends_with(".html") {
            let mut output = browse(&sandbox, case.entry());
            // The console has `"Uncaught TypeError: ...", source: URL (LINE)`, and Chromium goes on after it.
            let Some(uncaught) = output.stderr.lines().find(|line| line.contains("\"Uncaught ")) else {
                return RealRun { output, stack: Vec::new(), functions: Vec::new() };
            };
            let stack = lines_named(case, &root, &uncaught.replace(" (", ":"));
            (output.status, output.stderr) = (Some(1), uncaught.to_owned());
            return RealRun { output, stack, functions: Vec::new() };
        }
        let coverage = root.join(".coverage");
        let mut node = sandbox.command("node", &["--stack-trace-limit=100", case.entry()]);
        let output = Run::of(node.env("NODE_V8_COVERAGE", &coverage));
        // An `error` event is thrown where it is emitted, which Node prints after the stack of the error itself.
        let trace = output.stderr.rsplit("Emitted 'error' event").next().unwrap();
        let stack = if output.status == Some(0) { Vec::new() } else { lines_named(case, &root, trace) };
        RealRun { stack, functions: covered_functions(case, &root, &coverage), output }
    }
}

/// Loads a page in Chromium, whose console goes to stderr.
fn browse(sandbox: &Sandbox, page: &str) -> Run {
    let flags = [
        "--headless",
        "--disable-background-networking",
        "--disable-component-update",
        "--user-data-dir=.profile",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--enable-logging=stderr",
        "--virtual-time-budget=1000",
        "--dump-dom",
    ];
    let names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"];
    let browser = names
        .into_iter()
        .find(|name| sandbox.command(name, &["--version"]).output().is_ok())
        .expect("Chromium is on PATH");
    // As root, Chromium does not start with its sandbox.
    let is_root = Run::of(&mut sandbox.command("id", &["-u"])).stdout.trim() == "0";
    Run::of(sandbox.command(browser, &flags).args(is_root.then_some("--no-sandbox")).arg(sandbox.path().join(page)))
}

/// Each `ROOT/FILE:LINE` in `trace`, in order.
fn lines_named(case: &Case, root: &Path, trace: &str) -> Vec<Line> {
    let parse = |rest: &str| {
        let (file, rest) = rest.split_once(':')?;
        let number = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
        case.files.iter().any(|(name, _)| name == file).then(|| Line { file: file.to_owned(), number })
    };
    trace.split(&format!("{}/", root.display())).skip(1).filter_map(parse).collect()
}

fn covered_functions(case: &Case, root: &Path, coverage: &Path) -> Vec<Function> {
    // Each child process leaves a report of its own.
    let read = |report: fs::DirEntry| serde_json::from_slice(&fs::read(report.path()).unwrap()).unwrap();
    let reports: Vec<Value> = fs::read_dir(coverage).unwrap().map(|report| read(report.unwrap())).collect();
    let mut functions = Vec::new();
    for (file, text) in &case.files {
        let url = format!("file://{}/{file}", root.display());
        let scripts = reports.iter().flat_map(|report| report["result"].as_array().unwrap());
        let units: Vec<u16> = text.encode_utf16().collect();
        let line_at = |offset: usize| {
            let breaks = units[..offset].iter().filter(|&&unit| unit == u16::from(b'\n')).count();
            Line { file: file.clone(), number: breaks + 1 }
        };
        for script in scripts.filter(|script| script["url"] == url) {
            // The top level comes first.
            for function in &script["functions"].as_array().unwrap()[1..] {
                let range = &function["ranges"][0];
                let [start, end] = ["startOffset", "endOffset"].map(|key| range[key].as_u64().unwrap() as usize);
                // V8 makes up functions for field initializers and default constructors.
                if start < end && !function["functionName"].as_str().unwrap().starts_with('<') {
                    functions.push(Function {
                        first_line: line_at(start),
                        last_line: line_at(end),
                        text: String::from_utf16_lossy(&units[start..end]),
                        has_run: range["count"] != 0,
                    });
                }
            }
        }
    }
    functions
}

/// The judge must refuse each of these wrongly marked programs.
pub fn self_tests() -> impl Iterator<Item = Trial> {
    let wrong = [
        ("an error on another line", "null.a;\n1; // error: x", "no mark predicts"),
        ("a second error that never throws", "null.a; // error: x\n1; // error: x", "does not throw at main.js:2"),
        ("an error that is thrown on purpose", "throw new Error('no'); // error: x", "no mark predicts"),
        ("a crash beside a warning", "1; // warning: x\nnull.a;", "no mark predicts"),
        ("a failing exit status", "process.exit(3);", "a real run fails"),
        ("a function that never runs", "exports.f = () => null.a;", "never runs the function at main.js:1"),
        ("a function that does run", "(() => 1)(); // not run", "Node runs every function"),
    ];
    wrong.into_iter().map(|(title, code, complaint)| {
        let case = Case::parse(&format!("{title}\n```js\n{code}\n```"));
        Trial::test(format!("judge::refuses_{}", case.name), move || {
            let faults = judge(&case, &[]).join("\n");
            if faults.contains(complaint) { Ok(()) } else { Err(format!("the judge says {faults:?}").into()) }
        })
    })
}
