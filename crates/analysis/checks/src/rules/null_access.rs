//! A property of `undefined` or `null` is read or written, or such a value is iterated.

use pellucid_flow::Kinds;
use pellucid_ir::{Key, Op, Walk};

use super::{absent_property, async_order, rule};
use crate::step::Step;
use crate::trail::Trail;
use crate::{Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("null-access") };

fn check(step: &Step) -> Option<Finding> {
    let property = |verb: &str, key: Key| match key {
        Key::Named(name) => format!("{verb} `{name}` of"),
        Key::Computed(_) => format!("{verb} a property of"),
    };
    let (Op::Get { object, .. }
    | Op::Set { object, .. }
    | Op::Delete { object, .. }
    | Op::Iterate(object, Walk::Values | Walk::AsyncValues)) = *step.op()
    else {
        return None;
    };
    let fault = step.fault(object, Kinds::NULLISH, |_| false)?;
    let trail = Trail::new(step, &fault);
    if step.is_doubtful(&fault, &trail) {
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
    let late = trail.places.iter().find_map(|&place| async_order::late_write(step, place));
    Some(
        step.finding(&RULE, Severity::Error, step.location(), message, &fault, trail)
            .related(late.map(|write| async_order::note(step.context, write))),
    )
}
