//! A value is assigned to a variable, and overwritten or left before anything reads it.

use pellucid_ir::Location;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), is_note: true, ..rule!("dead-write") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let writes = context
        .own_functions()
        .flat_map(|(id, function)| function.dead_writes.iter().map(move |write| (id.module, write)));
    writes
        .map(|(module, &(name, span))| {
            Finding::new(
                &RULE,
                Severity::Note,
                Location { module, span },
                format!("the value assigned to `{name}` here is never read"),
            )
        })
        .collect()
}
