//! A file that does not parse. The rest of the program is analyzed without it.

use pellucid_ir::Location;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("syntax-error") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    (context.own_modules())
        .filter_map(|(module, file)| {
            let error = file.syntax_error.as_ref()?;
            let severity = if error.is_unsupported { Severity::Note } else { Severity::Error };
            Some(Finding::new(&RULE, severity, Location { module, span: error.span }, error.message.clone()))
        })
        .collect()
}
