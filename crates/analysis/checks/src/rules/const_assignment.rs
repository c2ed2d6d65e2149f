//! An assignment to a constant or to an imported name.

use pellucid_ir::{BindingFaultKind, FunctionId, Location};

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("const-assignment") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (module, file) in context.own_modules() {
        for fault in &file.code.binding_faults {
            let (what, how) = match fault.kind {
                BindingFaultKind::ConstantAssigned => ("a constant", "declared"),
                BindingFaultKind::ImportAssigned => ("an import", "imported"),
                BindingFaultKind::DeadZone => continue,
            };
            let message = format!("`{}` is {what}, and cannot be assigned", fault.name);
            let declaration = Related {
                location: Location { module, span: fault.declaration },
                message: format!("it is {how} here"),
            };
            let location = Location { module, span: fault.span };
            let policy = context.policy_around(FunctionId { module, index: fault.function });
            findings.push(
                Finding::new(&RULE, Severity::Error, location, message).related([declaration]).suppressed_by(policy),
            );
        }
    }
    findings
}
