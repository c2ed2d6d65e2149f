//! A regular expression literal whose pattern is invalid.

use pellucid_ir::Op;
use pellucid_syntax::regexp_error;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("invalid-regexp") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (site, op) in context.own_instructions() {
        if let Op::NewRegExp { pattern, flags } = op
            && let Some(error) = regexp_error(pattern.as_str(), flags.as_str())
        {
            let message = format!("this regular expression is invalid: {error}");
            findings.push(Finding::new(&RULE, Severity::Error, context.program.location(site), message));
        }
    }
    findings
}
