//! A file that does not parse. The rest of the program is analyzed without it.

use pellucid_ir::{Location, Ownership, Program};

use super::rule;
use crate::{Finding, Rule, Severity};

pub(super) static RULE: Rule =
    Rule { in_program: Some(|context, _| syntax_errors(context.program)), ..rule!("syntax-error") };

/// These need no analysis.
pub fn syntax_errors(program: &Program) -> Vec<Finding> {
    (program.modules.iter_enumerated().filter(|(_, file)| file.ownership == Ownership::Project))
        .filter_map(|(module, file)| {
            let error = file.syntax_error.as_ref()?;
            let severity = if error.is_unsupported { Severity::Note } else { Severity::Error };
            Some(Finding::new(&RULE, severity, Location { module, span: error.span }, error.message.clone()))
        })
        .collect()
}
