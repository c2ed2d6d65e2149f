//! The program must not notice `run`.

use std::fs;
use std::path::Path;

use super::ALL_HOOKS;
use crate::sandbox::{PELLUCID, Run, Sandbox};

#[test]
fn programs_print_what_they_print_under_node_with_any_hooks() {
    let some = |names: &str| format!("J$.analysis = {{ {} }};", names.replace(' ', "() {}, ") + "() {}");
    let analyses = [
        ALL_HOOKS.to_owned(),
        some("endExecution"),
        some("getField write unary"),
        some("invokeFunPre putFieldPre binaryPre"),
        some("functionExit read literal conditional statement"),
    ];
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap() {
        let file = file.unwrap();
        let (name, text) = (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap());
        let expected = Run::of(&mut Sandbox::new(&[(&name, &text)]).command("node", &[&name, "--flag", "a b"]));
        assert!(expected.status == Some(0) && !expected.stdout.is_empty(), "{name}: {expected:?}");
        for analysis in &analyses {
            let sandbox = Sandbox::new(&[(&name, &text), ("analysis.js", analysis)]);
            let run = sandbox.pellucid(&["run", "--analysis", "analysis.js", &name, "--", "--flag", "a b"]);
            assert_eq!(run, expected, "{name} with {analysis}");
        }
    }
}

fn run_hooked(program: &str) -> Run {
    Sandbox::new(&[("main.js", program), ("all.js", ALL_HOOKS)]).pellucid(&["run", "--analysis", "all.js", "main.js"])
}

#[test]
fn stdin_and_the_exit_status_are_the_programs() {
    let program = "process.exitCode = Number(require('fs').readFileSync(0, 'utf8'));";
    let sandbox = Sandbox::new(&[("main.js", program), ("input", "42")]);
    let input = fs::File::open(sandbox.path().join("input")).unwrap();
    assert_eq!(Run::of(sandbox.command(PELLUCID, &["run", "main.js"]).stdin(input)).status, Some(42));
}

#[test]
fn a_stack_trace_points_into_the_original() {
    let run = run_hooked("const first = (list) => 1 + 2 + list.head.value;\n\nconst n = 1 + 2; first({});\n");
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.contains("main.js:1:43)") && run.stderr.contains("main.js:3:18)"), "{}", run.stderr);
    assert!(!run.stderr.contains("__p"), "{}", run.stderr);
}

#[test]
fn long_chains_are_instrumented_and_deep_nests_run_as_they_are() {
    let run = run_hooked(&format!("console.log({}1);", "1 + ".repeat(3000)));
    assert_eq!((&*run.stdout, &*run.stderr), ("3001\n", ""));
    let run = run_hooked(&format!("console.log({}{}.length);", "[".repeat(900), "]".repeat(900)));
    assert!(run.stdout == "1\n" && run.stderr.contains("main.js is not instrumented: its expressions"), "{run:?}");
}

#[test]
fn a_syntax_error_is_reported_by_node() {
    let run = run_hooked("let a = ;");
    assert!(run.status == Some(1) && run.stderr.contains("SyntaxError: Unexpected token ';'"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn signals_go_both_ways() {
    let handled =
        "process.on('SIGTERM', () => process.exit(7)); setTimeout(() => {}, 20000); process.kill(process.ppid);";
    assert_eq!(run_hooked(handled).status, Some(7));
    assert_eq!(run_hooked("setTimeout(() => {}, 20000); process.kill(process.pid);").status, None);
}

#[cfg(unix)]
#[test]
fn a_missing_or_old_node_gets_a_message() {
    let sandbox = Sandbox::new(&[("main.js", "")]);
    let run = || Run::of(sandbox.command(PELLUCID, &["run", "main.js"]).env("PATH", sandbox.path()));
    assert!(run().status == Some(2) && run().stderr.contains("no `node` on PATH; install Node.js"), "{:?}", run());
    // A shell writes it, so that no other test's child inherits a handle that keeps it from running.
    Run::of(&mut sandbox.command("sh", &["-c", r"printf '#!/bin/sh\necho v18.19.0\n' > node; chmod +x node"]));
    assert!(run().status == Some(2) && run().stderr.contains("v18.19.0 is too old"), "{:?}", run());
}

#[test]
fn bad_usage_is_refused_before_the_program_runs() {
    let sandbox = Sandbox::new(&[("main.js", "console.log('ran');")]);
    for (arguments, cause) in [
        ("--analysis covrage main.js", "`covrage` is no file"),
        ("--analysis coverage --format dot main.js", "--format dot needs"),
        ("--analysis coverage -o missing/out main.js", "missing/out"),
        ("--include [ main.js", "glob"),
        ("absent.js", "absent.js"),
    ] {
        let run = sandbox.pellucid(&Vec::from_iter(["run"].into_iter().chain(arguments.split(' '))));
        assert!(run.status == Some(2) && run.stdout.is_empty() && run.stderr.contains(cause), "{arguments}: {run:?}");
    }
}
