//! A promise is used as if it were its value, or its work is taken for done.
//!
//! This file has the uses that throw, which one calling context is enough to show. `as_value` has those that go on with
//! a wrong result, and `floating` the promises that nothing waits for.

mod as_value;
mod floating;

use pellucid_flow::Kinds;
use pellucid_ir::{CallKind, Key, Op, Value, Walk};
use pellucid_points_to::Kind;

use super::rule;
use crate::stats::Coverage;
use crate::step::Step;
use crate::{Consumers, Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("missing-await") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| as_value::check(context, site).or_else(|| floating::check(context, site)))
}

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
            let severity = if consumers.contains(Consumers::REQUIRED) { Severity::Error } else { Severity::Warning };
            (object, severity, format!("`{name}` is read from a promise"))
        }
        Op::Iterate(operand, Walk::Values) if promise(&operand) => {
            (operand, Severity::Error, "a promise is iterated".to_owned())
        }
        Op::Call(ref call) if call.kind == CallKind::Plain && promise(&call.callee) => {
            (call.callee, Severity::Error, "a promise is called".to_owned())
        }
        _ => return None,
    };
    let fault = step.fault(operand, Kinds::empty(), is_promise)?;
    // Code that takes either a value or a promise of one is fine in the contexts that give it a promise.
    let everywhere = context.facts.tokens(run.site(fault.operand));
    if severity != Severity::Error && everywhere.iter().any(|&token| context.facts.kind(token) != Kind::Promise) {
        return None;
    }
    let finding = step.finding(&RULE, severity, step.location(), complaint(&usage), &fault);
    Some(finding.caused_by(step.site()).caused_by(context.source(run.site(fault.operand))))
}

fn complaint(usage: &str) -> String {
    format!("{usage}; is an `await` missing?")
}
