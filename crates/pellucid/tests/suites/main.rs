//! Runs each case of the Markdown suites as a test of its own. README.md explains the marks.

mod callees;
mod case;
mod findings;
mod real_run;
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod types;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use crate::case::Case;

/// Lists the ways in which Pellucid, or a real run, disagrees with the marks of a case.
type Judge = fn(&Case) -> Vec<String>;

fn main() -> ExitCode {
    let mut trials = trials_in("check", &[findings::judge, types::judge]);
    trials.extend(trials_in("graph", &[callees::judge, callees::audit]));
    trials.extend(real_run::self_tests());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn trials_in(folder: &str, judges: &'static [Judge]) -> Vec<Trial> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suites").join(folder);
    let mut suites: Vec<_> = fs::read_dir(path).unwrap().map(|suite| suite.unwrap().path()).collect();
    suites.sort();
    let mut trials = Vec::new();
    for suite in suites {
        let cases = Case::all_in(&fs::read_to_string(&suite).unwrap());
        assert!(!cases.is_empty(), "{} has no cases", suite.display());
        for case in cases {
            let name = format!("{folder}::{}::{}", suite.file_stem().unwrap().display(), case.name);
            trials.push(Trial::test(name, move || {
                let faults: Vec<String> = judges.iter().flat_map(|judge| judge(&case)).collect();
                if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
            }));
        }
    }
    trials
}
