//! Runs the tests that are written in JavaScript, since they need a library from npm.

use std::process::Command;

use crate::sandbox::{PELLUCID, Run};

fn passes(name: &str) {
    let file = format!("{}/tests/{name}.test.js", env!("CARGO_MANIFEST_DIR"));
    let run = Run::of(Command::new("node").args(["--test", "--test-timeout=400000", &file]).env("PELLUCID", PELLUCID));
    assert!(run.status == Some(0), "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_language_server_serves_a_real_client() {
    passes("lsp");
}

#[test]
fn sarif_follows_its_schema() {
    passes("sarif");
}

#[test]
fn the_html_report_works_in_chromium() {
    passes("html");
}

#[test]
fn the_npm_package_installs() {
    passes("package");
}
