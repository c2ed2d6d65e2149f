//! The removal of a listener that is not there.

use pellucid_events::Operation;
use pellucid_ir::{Op, Site};
use pellucid_points_to::{Action, Emitter, EventName};

use super::rule;
use crate::events::{is_listen, is_near_miss};
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("useless-removal") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let calls = context
        .own_functions()
        .flat_map(|(id, function)| function.instructions.indices().map(move |value| id.at(value)));
    let removals = context.own_operations(|action| action == Action::Remove);
    let unmatched = removals.filter_map(|(_, removal, name)| check_unmatched(context, removal, name));
    calls.filter_map(|call| check_fresh(context, call)).chain(unmatched).collect()
}

/// A function that is made on the spot is no listener, whatever the emitter is.
fn check_fresh(context: &Context, call: Site) -> Option<Finding> {
    let function = context.program.function(call.function);
    let method = function
        .method_name(call.value)
        .filter(|name| matches!(*name, "off" | "removeListener" | "removeEventListener"))?;
    let listener = context.argument(call, 1)?;
    let location = context.program.location(listener);
    let maker = match context.op(listener) {
        Op::Closure(_) => "this is a new function",
        Op::Call(_) if function.method_name(listener.value) == Some("bind") => "`bind` makes a new function each time",
        _ => return None,
    };
    // Other libraries have an `off` that compares in other ways.
    let is_standard = method == "removeEventListener"
        || context.events.operations.at(call).any(|(_, it)| it.action == Action::Remove);
    (is_standard && context.program.location(call).span.contains_inclusive(location.span)).then(|| {
        Finding::new(&RULE, Severity::Warning, context.first_line(location), format!("this removes nothing: {maker}"))
            .caused_by(call)
    })
}

fn check_unmatched(context: &Context, removal: &Operation, name: EventName) -> Option<Finding> {
    let operations = &context.events.operations;
    let is_web = operations.emitters(removal).any(Emitter::is_web);
    let is_known =
        removal.listeners.is_all && removal.listeners.known.iter().all(|&listener| !context.facts.is_exposed(listener));
    if !is_known || context.is_installed(removal.site.function.module) || !(is_web || operations.is_in_sight(removal)) {
        return None;
    }
    let listens = || {
        operations.iter().map(|(_, it)| it).filter(|it| {
            is_listen(it.action) && it.is_direct || !it.functions.is_empty() && it.action != Action::Remove
        })
    };
    let has_listener =
        |listen: &Operation| listen.listeners.known.iter().any(|it| removal.listeners.known.contains(it));
    // Two objects of a page may be one and the same.
    let has_emitter = |listen: &Operation| is_web || listen.emitters.may_meet(&removal.emitters);
    let has_name = |listen: &Operation| listen.names.may_meet(&removal.names);
    if listens().any(|listen| has_listener(listen) && has_emitter(listen) && has_name(listen)) {
        return None;
    }
    let event = context.event_name(removal, name);
    let (listen, cause, note) = match listens().find(|listen| has_listener(listen)) {
        Some(listen) if has_emitter(listen) => {
            (listen, format!("this function never listens for {event}"), "it listens for this")
        }
        Some(listen) => (listen, "this function never listens on this object".to_owned(), "it listens on this one"),
        None => {
            let other = listens()
                .find(|listen| listen.names.known.contains(&name) && has_emitter(listen) && listen.listeners.is_all)?;
            (other, "this function is never added as a listener".to_owned(), "another function is added here")
        }
    };
    let meant = listen
        .names
        .only()
        .and_then(|it| it.text())
        .filter(|meant| name.text().is_some_and(|name| is_near_miss(name, meant)));
    let finding =
        Finding::new(&RULE, Severity::Warning, context.head_of(removal.site), format!("this removes nothing: {cause}"));
    Some(finding.caused_by(removal.site).related([context.note_at(listen, note)]).suggesting(meant))
}
