//! A write that cannot take effect: to a getter, a frozen object or a primitive.

use pellucid_flow::{Kinds, ObjectId};
use pellucid_ir::{Key, Name, Op, Role, Site};

use super::rule;
use crate::stats::Coverage;
use crate::step::Step;
use crate::types::Types;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("read-only-write") };

/// The methods that change an array, and throw in any mode if it is frozen.
const CHANGING: [&str; 7] = ["push", "pop", "shift", "unshift", "splice", "sort", "reverse"];

/// Strict code throws, and sloppy code goes on without the write.
fn severity(context: &Context, write: Site) -> Severity {
    let throws = context.program.function(write.function).is_strict || matches!(context.op(write), Op::Call(_));
    if throws { Severity::Error } else { Severity::Warning }
}

fn check(step: &Step) -> Option<Finding> {
    let (context, site) = (step.context, step.site());
    let (object, primitives) = match *step.op() {
        Op::Set { object, .. } => (object, Kinds::STRING | Kinds::NUMBER | Kinds::BOOLEAN),
        Op::Call(ref call) if CHANGING.contains(&context.method_name(site)?) && !context.builtins(site).is_empty() => {
            (call.this?, Kinds::empty())
        }
        _ => return None,
    };
    let is_frozen = |object: ObjectId| step.origin_of(object).is_some_and(|origin| is_frozen(context, origin, site));
    let fault = step.fault(object, primitives, is_frozen)?;
    let severity = severity(context, site);
    let what = if fault.value.objects().is_empty() {
        // Sloppy code may mark whatever it gets, and not care if a primitive loses the mark.
        let is_always = !context.types(site.function.at(object)).intersects(Types::OBJECTS);
        (severity == Severity::Error || is_always).then(|| context.describe_value(step.run, &fault.value))?
    } else {
        "a frozen object".to_owned()
    };
    Some(step.finding(&RULE, severity, context.head_of(site), format!("cannot change {what}"), &fault))
}

/// Whether the literal is frozen as soon as it is made, or on every path to `write`.
fn is_frozen(context: &Context, literal: Site, write: Site) -> bool {
    let function = context.program.function(literal.function);
    let is_in_time = |call: Site| {
        let is_around = context.program.location(call).span.contains_inclusive(context.program.location(literal).span);
        is_around
            || call.function == write.function
                && context.program.function(call.function).dominates(call.value, write.value)
    };
    let has_setter = |user: Site| matches!(context.op(user), Op::Define { role: Role::Setter, .. });
    matches!(function.op(literal.value), Op::NewObject | Op::NewArray(_))
        && context.using(literal).any(|call| {
            context.method_name(call) == Some("freeze") && !context.builtins(call).is_empty() && is_in_time(call)
        })
        && !context.using(literal).any(has_setter)
}

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        let Op::Set { object, key: Key::Named(name), .. } = *context.op(site) else { return None };
        let getter = only_getter(context, site.function.at(object), name)?;
        let message = format!("cannot set `{name}`, which has only a getter");
        let finding = Finding::new(&RULE, severity(context, site), context.head_of(site), message);
        Some(finding.related([context.note(getter, "this is the getter")]).caused_by(site))
    })
}

/// The definition of the getter, if each known receiver has it, and no setter or field beside it.
fn only_getter(context: &Context, object: Site, name: Name) -> Option<Site> {
    let role = |site: Site| if let Op::Define { role, .. } = *context.op(site) { Some(role) } else { None };
    let writes = context.vocabulary.writes(name);
    writes.iter().find(|&&write| role(write) == Some(Role::Getter))?;
    let mut receivers = context.known_part(object);
    receivers.retain(|&it| context.type_of(it) != Types::NULLISH);
    let lacks_setter = |&it: &_| context.facts.has_only_getter(it, name) && context.facts.has_only_named_properties(it);
    if !receivers.iter().all(lacks_setter) || !context.is_this(object) && !context.is_closed(object) {
        return None;
    }
    let providers: Vec<_> = receivers.iter().flat_map(|&it| context.facts.providers(it)).collect();
    let is_theirs = |&write: &Site| {
        let holders = context.program.access(write).map(|it| context.facts.tokens(it.0)).unwrap_or_default();
        role(write).is_some() && holders.iter().any(|it| providers.contains(it))
    };
    let definitions: Vec<Site> = writes.iter().copied().filter(is_theirs).collect();
    definitions.first().copied().filter(|_| definitions.iter().all(|&it| role(it) == Some(Role::Getter)))
}
