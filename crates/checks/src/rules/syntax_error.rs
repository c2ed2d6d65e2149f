//! A file that does not parse. The rest of the program is analyzed without it.

use pellucid_ir::Location;

use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { name: "syntax-error", find };

fn find(context: &Context) -> Vec<Finding> {
    (context.own_modules())
        .filter_map(|(module, file)| {
            let error = file.syntax_error.as_ref()?;
            Some(Finding::new(&RULE, Severity::Error, Location { module, span: error.span }, error.message.clone()))
        })
        .collect()
}
