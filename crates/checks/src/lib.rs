//! The rules that turn analysis results into findings. Internal to Pellucid: not a public API.
//!
//! Not knowing leads to silence: a rule reports only what fails for every value that can arrive.
//! This crate knows no output format.

mod context;
mod describe;
mod finding;
mod guards;
mod rules;
mod spelling;

use context::Context;
pub use finding::{Finding, Related, Rule, Severity};
use pellucid_ir::Program;
use pellucid_points_to::Facts;

/// Every finding in the project's own files, in the order of files and positions.
pub fn check(program: &Program, facts: &Facts) -> Vec<Finding> {
    let context = Context::new(program, facts);
    let mut findings: Vec<Finding> = rules::ALL.iter().flat_map(|rule| (rule.find)(&context)).collect();
    findings.sort_by_key(|finding| {
        (program.modules[finding.location.module].source.path(), finding.location.span, finding.rule.name)
    });
    findings.dedup_by_key(|finding| (finding.location, finding.rule.name));
    findings
}
