//! A read of a property that the object does not have.
//!
//! Either a run shows that every object that can arrive lacks the property, or what the whole program does with its name
//! gives it away: see `slips` and `instances`.

mod instances;
mod slips;

use pellucid_flow::{ObjectId, ObjectView, Place};
use pellucid_ir::{CallKind, Function, ModuleFormat, Op, Value, Walk};
use pellucid_points_to::{Kind, Presence, Token};
use rustc_hash::FxHashSet;

use super::rule;
use crate::describe::PRIMITIVES;
use crate::guards::Subject;
use crate::step::{Fault, Step};
use crate::trail::Trail;
use crate::{Finding, Related, Rule, Severity, spelling};

pub(super) static RULE: Rule = Rule {
    at_step: Some(check),
    in_program: Some(|context, _| slips::find(context).into_iter().chain(instances::find(context)).collect()),
    ..rule!("absent-property")
};

/// A read that throws nothing is reported only if its name is a slip.
fn check(step: &Step) -> Option<Finding> {
    let (object, name) = step.missing_property(step.place)?;
    let names = property_names(step, object);
    // There the write is the mistake, or kept on purpose.
    if !step.context.vocabulary.lone_writes_near(name).is_empty() {
        return None;
    }
    let is_guarded = step.guards.is_tested(step.site().function, Subject::Name(name)) || step.is_ruled_out(step.place);
    let is_anywhere = || {
        let facts = step.context.facts;
        facts.tokens(step.run.site(object)).into_iter().any(|token| facts.presence(token, name) == Presence::Present)
    };
    if is_missing_import(step, object) {
        return report(step, step.place, Severity::Error);
    }
    (names.iter().any(|known| spelling::is_slip(name.spelling(), known)) && !is_guarded && !is_anywhere())
        .then(|| report(step, step.place, Severity::Warning))?
}

/// Node refuses to load a module that imports a name which an ES module does not export.
fn is_missing_import(step: &Step, object: Place) -> bool {
    let Step { run, context, .. } = *step;
    let is_es_module = |&object| {
        matches!(run.view(object), ObjectView::Ambient(token) if context.facts.is_es_package(token))
            || matches!(context.kind_of(run, object), Kind::Module(id) if context.program.modules[id].code.format == ModuleFormat::Esm)
    };
    let is_binding = !context.text(step.location()).contains(['.', '[', ':'])
        && matches!(run.op(object), Op::Import(_) | Op::ReadCell(_));
    // TypeScript's imports may be of types.
    let is_script = context.program.modules[step.site().function.module]
        .source
        .path()
        .extension()
        .is_some_and(|it| it == "js" || it == "mjs");
    is_binding && is_script && run.value(object).objects().iter().all(is_es_module)
}

/// If `fault` is the `undefined` of a missing property, and that read is the mistake, the finding for it.
pub(super) fn blame_read(step: &Step, fault: &Fault, trail: &Trail) -> Option<Finding> {
    let read = *trail.places.last().filter(|_| fault.is_certain)?;
    let (object, name) = step.missing_property(read)?;
    let is_slip = property_names(step, object).iter().any(|known| spelling::is_slip(name.spelling(), known));
    let is_own = step.context.is_own(step.run.site(read).function.module);
    let is_direct = read == fault.operand
        && step.location().span.contains_inclusive(step.context.program.location(step.run.site(read)).span);
    let finding = report(step, read, Severity::Error).filter(|_| is_own && (is_direct || is_slip))?;
    Some(finding.related(
        (!is_direct).then(|| Related {
            location: step.context.head_of(step.site()),
            message: "which makes this fail".to_owned(),
        }),
    ))
}

/// Points-to supplies the names that a local object inherits, and those of primitives.
fn property_names(step: &Step, object: Place) -> Vec<&'static str> {
    let (run, facts, value) = (step.run, step.context.facts, step.run.value(object));
    let has_local = value.objects().iter().any(|&object| matches!(run.view(object), ObjectView::Local { .. }));
    let is_meant = |token: &Token| match PRIMITIVES.iter().find(|(_, kind)| *kind == facts.kind(*token)) {
        Some(&(kinds, _)) => value.kinds().intersects(kinds),
        None => has_local || value.objects().contains(&ObjectId(token.raw())),
    };
    let known =
        facts.tokens(run.site(object)).into_iter().filter(is_meant).flat_map(|token| facts.property_names(token));
    value.objects().iter().flat_map(|&object| run.field_names(object)).chain(known).collect()
}

fn report(step: &Step, read: Place, severity: Severity) -> Option<Finding> {
    let Step { run, context, .. } = *step;
    let (object, name) = step.missing_property(read)?;
    let (site, names) = (run.site(read), property_names(step, object));
    let fault = Fault::of_object(run, object);
    let is_early =
        run.value(object).objects().iter().any(|&object| run.field_names(object).any(|field| field == name.spelling()));
    let state = if is_early { "is not yet set" } else { "does not exist" };
    let message = format!("`{name}` {state} on {}", context.describe_value(run, &fault.value));
    let slip = names.iter().copied().find(|known| spelling::is_slip(name.spelling(), known));
    let finding = Finding::new(&RULE, severity, context.program.key_location(site, name.spelling()), message);
    let notes = Trail::new(step, &fault).notes(context.program.location(site));
    let suggestion = slip.or_else(|| spelling::nearest(name.spelling(), names)).filter(|_| !is_early);
    Some(finding.labelled("this is always undefined").caused_by(site).related(notes).suggesting(suggestion))
}

/// The values that the function goes on to use in a way that `undefined` does not survive.
pub(super) fn required_values(function: &Function) -> FxHashSet<Value> {
    (function.instructions.iter())
        .filter_map(|instruction| match instruction.op {
            Op::Get { object, .. } | Op::Set { object, .. } | Op::Iterate(object, Walk::Values) => Some(object),
            Op::Call(ref call) if matches!(call.kind, CallKind::Plain | CallKind::New) => Some(call.callee),
            _ => None,
        })
        .collect()
}
