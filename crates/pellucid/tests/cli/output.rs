//! Where `-o` writes, and what the summary of `check` says about skipped code.

use std::fs;

use crate::sandbox::Sandbox;

const BUGGY: &str = "missing();\n";

#[test]
fn results_never_replace_a_source() {
    let sandbox = Sandbox::new(&[
        ("index.js", "require('./data.json');"),
        ("other.js", BUGGY),
        ("data.json", "1"),
        ("package.json", "{}"),
    ]);
    for command in ["check", "graph"] {
        for name in ["index.js", "other.js", "data.json", "package.json"] {
            let before = fs::read(sandbox.path().join(name)).unwrap();
            let run = sandbox.pellucid(&[command, "index.js", "-o", name]);
            assert!(run.status == Some(2) && run.stderr.contains("is a source file"), "{run:?}");
            assert_eq!(fs::read(sandbox.path().join(name)).unwrap(), before);
        }
    }
}

#[test]
fn a_report_replaces_the_one_before() {
    let sandbox = Sandbox::new(&[("index.js", "")]);
    for _ in 0..2 {
        let run = sandbox.pellucid(&["check", "--format", "html", "-o", "report.html"]);
        assert_eq!(run.status, Some(0), "{run:?}");
    }
}

#[test]
#[cfg(unix)]
fn results_go_through_a_link_and_keep_the_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new(&[("index.js", BUGGY), ("old.txt", "old")]);
    fs::set_permissions(sandbox.path().join("old.txt"), fs::Permissions::from_mode(0o600)).unwrap();
    for (link, target) in [("to-old", "old.txt"), ("to-new", "new.txt")] {
        symlink(target, sandbox.path().join(link)).unwrap();
        assert_eq!(sandbox.pellucid(&["check", "-o", link]).status, Some(1));
        assert!(sandbox.path().join(link).is_symlink());
        assert!(fs::read_to_string(sandbox.path().join(target)).unwrap().contains("missing"));
    }
    assert_eq!(fs::metadata(sandbox.path().join("old.txt")).unwrap().permissions().mode() & 0o777, 0o600);

    for (link, target) in [("to-source", "index.js"), ("loop", "loop")] {
        symlink(target, sandbox.path().join(link)).unwrap();
        assert_eq!(sandbox.pellucid(&["check", "-o", link]).status, Some(2));
    }
}

#[test]
#[cfg(unix)]
fn results_go_into_a_fifo() {
    let sandbox = Sandbox::new(&[("index.js", BUGGY)]);
    assert!(sandbox.command("mkfifo", &["pipe"]).status().unwrap().success());
    let pipe = sandbox.path().join("pipe");
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    assert_eq!(sandbox.pellucid(&["check", "-o", "pipe"]).status, Some(1));
    assert!(!sandbox.path().join("pipe").is_file());
    assert!(reader.join().unwrap().contains("missing"));
}

#[test]
fn skipped_code_is_counted_and_listed() {
    let sandbox =
        Sandbox::new(&[("index.js", ""), ("a.min.js", BUGGY), (".tools/a.js", BUGGY), ("tsconfig.json", "{")]);
    let summary = sandbox.pellucid(&["check"]).stderr;
    assert!(summary.starts_with("remark: tsconfig.json: invalid JSON"), "{summary}");
    let counts = "Skipped 2 files and 1 folder (hidden: 1, minified: 1, unreadable: 1); --skipped lists them.\n";
    assert!(summary.ends_with(counts), "{summary}");
    let list = sandbox.pellucid(&["check", "--skipped"]).stderr;
    assert!(list.contains("skipped: .tools/ (hidden)\nskipped: a.min.js (minified)\n"), "{list}");
    let json: serde_json::Value =
        serde_json::from_str(&sandbox.pellucid(&["check", "--format", "json"]).stdout).unwrap();
    assert_eq!(json["skipped"][1], serde_json::json!({ "path": "a.min.js", "reason": "minified" }));
}

#[test]
fn code_that_was_not_looked_at_is_not_called_clean() {
    let summary = Sandbox::new(&[("a.min.js", BUGGY)]).pellucid(&["check"]).stderr;
    assert!(summary.starts_with("Checked no file.\nSkipped 1 file"), "{summary}");
}

#[test]
fn a_skipped_library_declares_only_what_it_spells() {
    let library = ("lib.min.js", "globalThis.shout=function(t){return t};");
    let run = Sandbox::new(&[library, ("main.js", "shout('a');\nwhisper('a');\n")]).pellucid(&["check"]);
    assert!(run.stdout.contains("`whisper` is not declared") && !run.stdout.contains("`shout`"), "{run:?}");
}

#[test]
fn functions_past_their_budget_are_listed() {
    let sandbox = Sandbox::new(&[("main.js", "function sum(n) { return n ? n + sum(n - 1) : 0; }\nsum(50);\n")]);
    let list = sandbox.pellucid(&["check", "--budget", "1", "--skipped"]).stderr;
    assert!(list.contains("cut short: ") && list.contains("main.js:1:"), "{list}");
}
