//! A promise is used as if it were its value.

use pellucid_flow::Kinds;
use pellucid_ir::{BinaryOp, CallKind, Key, Op, Value, Walk};
use pellucid_points_to::Kind;

use super::rule;
use crate::step::Step;
use crate::{Consumers, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("missing-await") };

fn check(step: &Step) -> Option<Finding> {
    let Step { run, context, place, .. } = *step;
    let is_promise = |object| context.kind_of(run, object) == Kind::Promise;
    let promise = |&operand: &Value| step.value(operand).objects().first().is_some_and(|&object| is_promise(object));
    let (operand, severity, usage) = match *step.op() {
        Op::Get { object, key: Key::Named(name), .. } if promise(&object) => {
            let consumers = context.consumers(step.site());
            if run.lookup(place).may_find || consumers.contains(Consumers::TESTED) {
                return None;
            }
            let throws = consumers.contains(Consumers::REQUIRED);
            (
                object,
                if throws { Severity::Error } else { Severity::Warning },
                format!("`{name}` is read from a promise"),
            )
        }
        Op::Iterate(operand, Walk::Values) if promise(&operand) => {
            (operand, Severity::Error, "a promise is iterated".to_owned())
        }
        Op::Call(ref call) if call.kind == CallKind::Plain && promise(&call.callee) => {
            (call.callee, Severity::Error, "a promise is called".to_owned())
        }
        Op::Call(_) if promise(&place.value) && context.consumers(step.site()) == Consumers::TESTED => {
            (place.value, Severity::Warning, "a promise is tested, and is always true".to_owned())
        }
        Op::Template(ref parts) => {
            (parts.iter().copied().find(promise)?, Severity::Warning, "a promise is put in a string".to_owned())
        }
        Op::Binary(operator, left, right) if is_calculation(operator) => {
            ([left, right].into_iter().find(promise)?, Severity::Warning, "a promise is calculated with".to_owned())
        }
        _ => return None,
    };
    let fault = step.fault(operand, Kinds::empty(), is_promise)?;
    // Code that takes either a value or a promise of one is fine in the contexts that give it a promise.
    let everywhere = context.facts.tokens(run.site(fault.operand));
    if severity != Severity::Error && everywhere.iter().any(|&token| context.facts.kind(token) != Kind::Promise) {
        return None;
    }
    let finding = step.finding(&RULE, severity, step.location(), format!("{usage}; is an `await` missing?"), &fault);
    Some(finding.caused_by(step.site()))
}

fn is_calculation(operator: BinaryOp) -> bool {
    use BinaryOp::*;
    !matches!(operator, Equal | NotEqual | StrictEqual | StrictNotEqual | InstanceOf)
}
