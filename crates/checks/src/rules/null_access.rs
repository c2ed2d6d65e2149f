//! A property of `undefined` or `null` is read or written, or such a value is iterated.

use pellucid_flow::Kinds;
use pellucid_ir::{Key, Op, Walk};

use super::{absent_property, rule};
use crate::guards::Subject;
use crate::step::{Fault, Step};
use crate::trail::Trail;
use crate::{Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("null-access") };

fn check(step: &Step) -> Option<Finding> {
    let property = |verb: &str, key: Key| match key {
        Key::Named(name) => format!("{verb} `{name}` of"),
        Key::Computed(_) => format!("{verb} a property of"),
    };
    let (Op::Get { object, .. } | Op::Set { object, .. } | Op::Delete { object, .. } | Op::Iterate(object, Walk::Values | Walk::AsyncValues)) = *step.op()
    else {
        return None;
    };
    let fault = step.fault(object, Kinds::NULLISH, |_| false)?;
    let trail = Trail::new(step, &fault);
    if is_doubtful(step, &fault, &trail) {
        return None;
    }
    if let Some(finding) = absent_property::blame_read(step, &fault, &trail) {
        return Some(finding);
    }
    let action = match *step.op() {
        Op::Get { key, .. } => property("read", key),
        Op::Set { key, .. } => property("set", key),
        Op::Delete { key, .. } => property("delete", key),
        _ => "iterate over".to_owned(),
    };
    let what = step.context.describe_value(step.run, &fault.value);
    let message = format!("{} {action} {what}", if fault.is_certain { "cannot" } else { "may try to" });
    Some(step.finding(&RULE, Severity::Error, step.location(), message, &fault, trail))
}

/// Optional values are everywhere, and the condition under which one is used often says, in a way
/// that no analysis follows, that it is there.
pub(super) fn is_doubtful(step: &Step, fault: &Fault, trail: &Trail) -> bool {
    let Step { run, context, guards, .. } = step;
    if !fault.is_certain || !fault.value.kinds().intersects(Kinds::NULLISH) {
        return false;
    }
    let is_optional = trail.places.iter().any(|&place| {
        let site = run.site(place);
        guards.is_tested(site.function, Subject::of(context.program, site))
    });
    let is_inexact = run.value(fault.operand).kinds().contains(Kinds::INEXACT);
    let is_conditional = step.is_conditional() || trail.places.iter().any(|&place| place.frame != step.place.frame && step.is_conditional_at(place));
    if let Ok(_) = std::env::var("TAG") { eprintln!("TAG {:?} opt={is_optional} inex={is_inexact} cond={is_conditional} root={}", step.site(), run.is_root(step.place.frame)); } //DBG
    is_conditional && is_optional
}
