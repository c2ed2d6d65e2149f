//! A call of something that is not a function, or `new` of something that is not a constructor.

use pellucid_flow::Kinds;
use pellucid_ir::{CallKind, Location, Op};

use super::{absent_property, rule};
use crate::step::Step;
use crate::trail::Trail;
use crate::{Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("not-callable") };

const PRIMITIVES: Kinds = Kinds::OBJECT.union(Kinds::UNKNOWN).union(Kinds::INEXACT).complement();

fn check(step: &Step) -> Option<Finding> {
    let Op::Call(call) = step.op() else { return None };
    if !matches!(call.kind, CallKind::Plain | CallKind::New) {
        return None;
    }
    let Step { run, context, .. } = step;
    let fault = step.fault(call.callee, PRIMITIVES, |object| !run.accepts(object, call.kind))?;
    if call.this.is_some_and(|this| step.is_inspected(step.site(), run.site(step.place.at(this)), step.value(this))) {
        return None;
    }
    // QUnit's `module(...)`, in a script that only looks like CommonJS.
    if matches!(run.op(fault.operand), Op::Parameter(2)) && run.function(step.place.frame).parent.is_none() {
        return None;
    }
    // Points-to takes each object that holds a function for its `this`, though it may be meant for a copy on a function.
    if matches!(run.op(fault.operand), Op::This)
        && fault.value.kinds() == Kinds::OBJECT
        && step.value(call.callee).kinds().contains(Kinds::INEXACT)
    {
        return None;
    }
    let trail = Trail::new(step, &fault);
    if step.is_doubtful(&fault, &trail) {
        return None;
    }
    if let Some(finding) = absent_property::blame_read(step, &fault, &trail) {
        return Some(finding);
    }

    let location = Location { span: call.callee_span, ..step.location() };
    let name = context.quote(location).unwrap_or_else(|| "the callee".to_owned());
    let is_class = fault.value.kinds() == Kinds::OBJECT
        && fault.value.objects().iter().all(|&object| run.accepts(object, CallKind::New));
    let verb = if fault.is_certain { "is not" } else { "may not be" };
    let message = match call.kind {
        CallKind::New => format!("{name} {verb} a constructor"),
        _ if is_class => format!("{name} must be called with `new`"),
        _ => format!("{name} {verb} a function"),
    };
    Some(step.finding(&RULE, Severity::Error, location, message, &fault, trail))
}
