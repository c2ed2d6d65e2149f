//! Odd and broken input gives the same results as clean input, or a clear error.

use std::process::Stdio;

use crate::sandbox::{PELLUCID, Sandbox};

const BUGGY: &str = "// café\nconst menu = { thé: 1, items: [] };\n'é'; menu.itmes.push(1);\n";

fn outputs(bytes: &[u8]) -> [String; 3] {
    let sandbox = Sandbox::new(&[("dossier d'été/ma page.js", bytes)]);
    [&["check"][..], &["check", "--format", "json"], &["graph", "--format", "json"]]
        .map(|words| sandbox.pellucid(words).stdout)
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let clean = outputs(BUGGY.as_bytes());
    assert!(clean[0].contains("dossier d'été/ma page.js:3:11"), "{}", clean[0]);
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{BUGGY}").encode_utf16().flat_map(order).collect();
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{BUGGY}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        BUGGY.chars().map(|c| c as u8).collect(),
        BUGGY.replace('\n', "\r\n").into(),
        BUGGY.replace('\n', "\r").into(),
        BUGGY.replace("// café", "#!/usr/bin/env node").into(),
    ];
    for variant in variants {
        assert_eq!(outputs(&variant), clean);
    }
}

#[test]
fn columns_count_utf16_units() {
    let run = Sandbox::new(&[("main.js", "'😀'; missing;\n")]).pellucid(&["check"]);
    assert!(run.stdout.contains("main.js:1:7"), "{run:?}");
}

#[test]
fn a_missing_dependency_is_a_remark() {
    let run = Sandbox::new(&[("main.js", "require('gone').run();\n")]).pellucid(&["check"]);
    assert_eq!((run.status, run.stdout.as_str()), (Some(0), ""));
    assert!(run.stderr.starts_with("remark: main.js:1:9: cannot load 'gone'"), "{run:?}");
}

#[test]
fn a_missing_input_is_an_error() {
    let run = Sandbox::new(&[("main.js", "")]).pellucid(&["check", "gone.js"]);
    assert!(run.status == Some(2) && run.stderr.starts_with("error: gone.js"), "{run:?}");
}

#[test]
fn deep_nesting_is_refused() {
    let depth = 200_000;
    let run = Sandbox::new(&[("main.js", "[".repeat(depth) + &"]".repeat(depth))]).pellucid(&["check"]);
    assert!(run.status == Some(2) && run.stderr.contains("limit"), "{run:?}");
}

#[test]
fn long_chains_in_the_analysis_need_no_stack() {
    let chain = |link: &dyn Fn(usize) -> String| (1..20_000).map(link).collect::<String>();
    let programs = [
        format!(
            "const p0 = {{ m() {{}} }};\n{}p19999.m();",
            chain(&|i| format!("const p{i} = {{ __proto__: p{} }};\n", i - 1))
        ),
        format!(
            "const p0 = {{ m() {{}} }};\n{}p19999.m();",
            chain(&|i| format!("const p{i} = {{ ...p{} }};\n", i - 1))
        ),
        format!(
            "function m() {{}}\nconst f0 = () => m();\n{}f19999();",
            chain(&|i| format!("const f{i} = () => f{}();\n", i - 1))
        ),
    ];
    for program in programs {
        let run = Sandbox::new(&[("main.js", program)]).pellucid(&["graph", "--why", "m"]);
        assert_eq!(run.status, Some(0), "{}", run.stderr);
    }
}

#[test]
fn junk_and_cut_files_are_syntax_errors() {
    for text in [&b"\x00\x01\xff\xfe\x1b[31m"[..], b"function f() {\n", b"`open\n\n"] {
        let run = Sandbox::new(&[("main.js", text)]).pellucid(&["check"]);
        assert!(run.status == Some(1) && run.stdout.starts_with("error[syntax-error]"), "{run:?}");
        assert!(!run.stdout.contains('\x1b'), "{run:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let sandbox = Sandbox::new(&[("main.js", "function f() {}\n".to_owned() + &"f();\n".repeat(20_000))]);
    let mut child =
        sandbox.command(PELLUCID, &["graph"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn output_is_the_same_on_every_run() {
    let module = |i: usize| {
        let next =
            format!("Object.assign(exports, require('./m{}'), require('./m{}'));", (i * 2 + 1) % 40, (i * 2 + 2) % 40);
        (format!("m{i}.js"), format!("{next}\nexports.f{i} = (key) => exports[key](missing{i});\n"))
    };
    let modules: Vec<(String, String)> = (0..40).map(module).collect();
    let sandbox = Sandbox::new(&modules.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>());
    for command in ["graph", "check"] {
        let first = sandbox.pellucid(&[command, "--format", "json"]);
        assert!(first.stdout.len() > 5000);
        for _ in 0..4 {
            assert_eq!(sandbox.pellucid(&[command, "--format", "json"]), first);
        }
    }
}
