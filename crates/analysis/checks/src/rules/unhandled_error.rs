//! An `error` event that no listener takes, and that Node therefore throws.

use pellucid_events::Operation;
use pellucid_ir::Op;
use pellucid_points_to::{Action, EventName};

use super::{dead_emit, rule};
use crate::events::is_listen;
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("unhandled-error") };

const ERROR: EventName = EventName::Text("error");

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    if context.own_operations(is_listen).any(|(.., name)| name == EventName::Text("uncaughtException")) {
        return Vec::new();
    }
    let operations = &context.events.operations;
    let errors = context.own_operations(|action| action == Action::Emit).filter(|&(.., name)| name == ERROR);
    let unhandled = errors.filter(|&(id, emit, _)| throws(context, emit) && dead_emit::is_unheard(context, id, ERROR));
    unhandled
        .map(|(id, emit, _)| {
            let late = operations
                .partners(id)
                .first()
                .map(|&listen| context.note_at(&operations[listen], "this listener is added too late"));
            let origin = operations.emitters(emit).find_map(|emitter| emitter.origin);
            let made = origin.map(|origin| Related {
                location: context.head_of(origin),
                message: "the emitter comes from here".to_owned(),
            });
            let message = "nothing listens for `error` on this object, so it is thrown".to_owned();
            Finding::new(&RULE, Severity::Error, context.event_location(emit), message).related(late.or(made))
        })
        .collect()
}

/// Whether the program makes the emitter itself, and does not expect the exception.
fn throws(context: &Context, emit: &Operation) -> bool {
    let is_expected = |site| context.program.is_caught(site) || context.is_expected_to_throw(site);
    let mut callers = context.graph.edges_to(emit.site.function).map(|edge| edge.site);
    let is_made = |origin| matches!(context.op(origin), Op::Call(_));
    let is_node_emitter =
        |emitter: &pellucid_points_to::Emitter| emitter.shapes.iter().any(|shape| shape.path.starts_with("node:"));
    context
        .events
        .operations
        .emitters(emit)
        .all(|emitter| is_node_emitter(emitter) && emitter.origin.is_some_and(is_made))
        && !is_expected(emit.site)
        && !callers.any(is_expected)
        && context
            .program
            .function(emit.site.function)
            .instructions
            .indices()
            .all(|value| context.program.function(emit.site.function).method_name(value) != Some("listenerCount"))
}
