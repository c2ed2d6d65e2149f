//! A property of `undefined` or `null` is read or written, or such a value is iterated.

use pellucid_flow::{Kinds, Usage};
use pellucid_ir::{Key, Op, Walk};

use super::{absent_property, async_order, rule};
use crate::step::Step;
use crate::trail::Trail;
use crate::{Finding, Rule, Severity};

pub(crate) static RULE: Rule = Rule { at_step: Some(check), ..rule!("null-access") };

fn check(step: &Step) -> Option<Finding> {
    let (object, usage) = match *step.op() {
        Op::Get { object, key, .. } => (object, Usage::Read(key)),
        Op::Set { object, key, .. } => (object, Usage::Write(key)),
        Op::Delete { object, key } => (object, Usage::Delete(key)),
        Op::Iterate(object, Walk::Values | Walk::AsyncValues) => (object, Usage::Iterate),
        _ => return None,
    };
    let fault = step.fault(object, Kinds::NULLISH, |_| false)?;
    if let Some(finding) = absent_property::blame_read(step, &fault) {
        return Some(finding);
    }
    let message = complaint(usage, &step.context.describe_value(step.run, &fault.value), fault.is_trusted);
    let late = Trail::new(step, &fault).places.into_iter().find_map(|place| async_order::late_write(step, place));
    let finding = step.finding(&RULE, Severity::Error, step.location(), message, &fault);
    Some(finding.related(late.map(|write| async_order::note(step.context, write))))
}

pub(crate) fn complaint(usage: Usage, what: &str, is_certain: bool) -> String {
    let property = |verb: &str, key: Key| match key {
        Key::Named(name) => format!("{verb} `{name}` of"),
        Key::Computed(_) => format!("{verb} a property of"),
    };
    let action = match usage {
        Usage::Read(key) => property("read", key),
        Usage::Write(key) => property("set", key),
        Usage::Delete(key) => property("delete", key),
        Usage::Search => "use `in` on".to_owned(),
        _ => "iterate over".to_owned(),
    };
    format!("{} {action} {what}", if is_certain { "cannot" } else { "may try to" })
}
