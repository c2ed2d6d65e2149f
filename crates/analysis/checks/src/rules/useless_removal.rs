//! The removal of a listener or a timer that is not there.

use pellucid_events::Operation;
use pellucid_ir::{Op, Site};
use pellucid_points_to::{Action, Emitter, EventName};

use super::rule;
use crate::events::{LISTENING_METHODS, is_listen, is_near_miss};
use crate::stats::Coverage;
use crate::types::Types;
use crate::uses::User;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("useless-removal") };

const REMOVING_METHODS: [&str; 3] = ["off", "removeListener", "removeEventListener"];

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let removals = context.own_operations(|action| action == Action::Remove);
    let unmatched = removals.filter_map(|(_, removal, name)| check_unmatched(context, removal, name));
    let evident = context.at_each_site(|call| {
        let Op::Call(_) = context.op(call) else { return None };
        check_fresh(context, call).or_else(|| check_swapped(context, call)).or_else(|| check_timer(context, call))
    });
    unmatched.chain(evident).collect()
}

/// A function is removed from an event for which another one is added to the same emitter, whatever that is.
fn check_swapped(context: &Context, removal: Site) -> Option<Finding> {
    context.method_name(removal).filter(|name| REMOVING_METHODS.contains(name))?;
    let event_of = |call: Site| context.constant_text(context.argument(call, 0)?);
    let listener_of = |call: Site| Some(context.source(context.argument(call, 1)?));
    let (event, emitter, removed) = (event_of(removal)?, context.receiver(removal)?, listener_of(removal)?);
    let is_listen = |call: Site| context.method_name(call).is_some_and(|name| LISTENING_METHODS.contains(&name));
    let is_elsewhere = |user: &User| match *user {
        User::Instruction(call) if is_listen(call) => event_of(call).is_some_and(|other| other != event),
        User::Instruction(call) => {
            context.method_name(call).is_some_and(|name| REMOVING_METHODS.contains(&name))
                || matches!(context.op(call), Op::Call(it) if context.source(call.function.at(it.callee)) == removed)
        }
        _ => false,
    };
    if !matches!(context.op(removed), Op::Closure(_)) || !context.users(removed).iter().all(is_elsewhere) {
        return None;
    }
    let mut calls = context.program.function(removed.function).instructions.indices().map(|it| removed.function.at(it));
    let listen = calls.find(|&call| {
        is_listen(call)
            && event_of(call) == Some(event)
            && context.receiver(call).is_some_and(|it| context.is_same(it, emitter))
    })?;
    let message = format!("this removes nothing: this function never listens for `{event}`");
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(removal), message).caused_by(removal);
    Some(finding.related([context.note(listen, "another function is added here")]))
}

/// As in `clearTimeout(timer)`, where nothing ever puts a timer there.
fn check_timer(context: &Context, call: Site) -> Option<Finding> {
    let is_clear = |it: &&pellucid_hosts::Shape| {
        ["clearTimeout", "clearInterval", "clearImmediate"].iter().any(|name| it.path.ends_with(name))
    };
    context.builtins(call).into_iter().find(is_clear)?;
    let timer = context.argument(call, 0)?;
    let is_stored = matches!(context.op(context.source(timer)), Op::ReadCell(_) | Op::Get { .. } | Op::Constant(_));
    let message = "this clears nothing: no timer is ever stored there".to_owned();
    (is_stored
        && !context.is_spelled_out(timer)
        && context.types(timer) == Types::NULLISH
        && !context.is_passed_in(timer))
    .then(|| Finding::new(&RULE, Severity::Warning, context.head_of(call), message).caused_by(context.source(timer)))
}

/// A function that is made on the spot is no listener, whatever the emitter is.
fn check_fresh(context: &Context, call: Site) -> Option<Finding> {
    let function = context.program.function(call.function);
    let method = function.method_name(call.value).filter(|name| REMOVING_METHODS.contains(name))?;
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
