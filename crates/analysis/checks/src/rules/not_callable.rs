//! A call of something that is not a function, or `new` of something that is not a constructor.

use pellucid_flow::Kinds;
use pellucid_ir::{CallKind, Location, Op, Site};

use super::{absent_property, rule};
use crate::step::Step;
use crate::{Context, Finding, Rule, Severity};

pub(crate) static RULE: Rule =
    Rule { at_step: Some(check), in_program: Some(super::getter_call::find), ..rule!("not-callable") };

const PRIMITIVES: Kinds = Kinds::OBJECT.union(Kinds::UNKNOWN).union(Kinds::INEXACT).complement();

fn check(step: &Step) -> Option<Finding> {
    let Op::Call(call) = step.op() else { return None };
    if !matches!(call.kind, CallKind::Plain | CallKind::New) {
        return None;
    }
    let Step { run, context, .. } = step;
    let fault = step.fault(call.callee, PRIMITIVES, |object| !run.accepts(object, call.kind))?;
    // A file with no sign of being a module may be a script, to which a test framework gives a function `module`.
    let is_module_object =
        matches!(run.op(fault.operand), Op::Parameter(_)) && run.function(step.place.frame).parent.is_none();
    // Points-to takes each object that holds a function for its `this`, though it may be meant for a copy on a
    // function.
    let is_guessed_this =
        matches!(run.op(fault.operand), Op::This) && step.value(call.callee).kinds().contains(Kinds::INEXACT);
    if is_module_object || is_guessed_this {
        return None;
    }
    if let Some(finding) = absent_property::blame_read(step, &fault) {
        return Some(finding);
    }
    let (location, mut message) = complaint(context, step.site(), true)?;
    if fault.value.kinds() == Kinds::OBJECT && fault.value.objects().iter().all(|&it| run.accepts(it, CallKind::New)) {
        message = format!("{} must be called with `new`", name(context, location));
    }
    Some(step.finding(&RULE, Severity::Error, location, message, &fault))
}

/// Where the callee stands, and what is wrong with it.
pub(crate) fn complaint(context: &Context, site: Site, is_certain: bool) -> Option<(Location, String)> {
    let Op::Call(call) = context.op(site) else { return None };
    let location = Location { module: site.function.module, span: call.callee_span };
    let verb = if is_certain { "is not" } else { "may not be" };
    let wanted = if call.kind == CallKind::New { "a constructor" } else { "a function" };
    Some((location, format!("{} {verb} {wanted}", name(context, location))))
}

fn name(context: &Context, callee: Location) -> String {
    context.quote(callee).unwrap_or_else(|| "the callee".to_owned())
}
