//! Statements that no run gets to, in a function that runs.

use pellucid_ir::{Function, Location, Span};

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), is_note: true, ..rule!("unreachable-code") };

fn find(context: &Context, coverage: &Coverage) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, function) in context.own_functions() {
        let note = |span: Span, why: &str| {
            let location = context.first_line(Location { module: id.module, span });
            Finding::new(&RULE, Severity::Note, location, format!("this code never runs: {why}"))
        };
        findings.extend(function.dropped_code.iter().map(|&span| note(span, "no path leads here")));
        if !coverage.blocks.contains(&(id, Function::ENTRY)) {
            continue;
        }
        // One note speaks for all the blocks that its block dominates.
        let mut is_noted = vec![false; function.blocks.len()];
        for (block, facts) in
            function.blocks.iter_enumerated().filter(|&(block, _)| !coverage.blocks.contains(&(id, block)))
        {
            let is_covered = facts.dominator.is_some_and(|dominator| is_noted[dominator.index()]);
            is_noted[block.index()] = is_covered || facts.first_statement.is_some();
            findings.extend(
                facts
                    .first_statement
                    .filter(|_| !is_covered)
                    .map(|span| note(span, "no value that arrives takes this way")),
            );
        }
    }
    findings
}
