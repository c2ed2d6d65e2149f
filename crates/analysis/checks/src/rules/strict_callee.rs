//! A use of `arguments.callee` in strict code.

use pellucid_ir::{Key, Op};

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("strict-callee") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let program = context.program;
    let mut findings = Vec::new();
    for (site, op) in context.own_instructions() {
        if let Op::Get { object, key: Key::Named(name), .. } = *op
            && name.as_str() == "callee"
            && let arguments = program.definition(site.function.at(object))
            && matches!(program.op(arguments), Op::Arguments)
            && program.function(arguments.function).is_strict
        {
            let message = "`arguments.callee` throws in strict code".to_owned();
            let finding = Finding::new(&RULE, Severity::Error, program.location(site), message);
            findings.push(finding.suppressed_by(context.policy([site])));
        }
    }
    findings
}
