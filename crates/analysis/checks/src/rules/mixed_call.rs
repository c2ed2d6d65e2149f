//! A function that is a listener, and is also called directly.

use pellucid_points_to::EdgeKind;
use rustc_hash::FxHashMap;

use super::rule;
use crate::events::is_listen;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), is_note: true, ..rule!("mixed-call") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let listens = context
        .own_operations(is_listen)
        .filter(|(_, listen, _)| listen.listeners.is_all && listen.functions.len() == 1);
    let listeners: FxHashMap<_, _> = listens.map(|(_, listen, name)| (listen.functions[0], (listen, name))).collect();
    let calls = context.graph.edges.iter().filter(|edge| {
        edge.kind == EdgeKind::Call && edge.caller != edge.callee && context.is_own(edge.site.function.module)
    });
    calls
        .filter_map(|call| {
            let &(listen, name) = listeners.get(&call.callee)?;
            let message = format!("this calls a function that also listens for {}", context.event_name(listen, name));
            Some(
                Finding::new(&RULE, Severity::Note, context.head_of(call.site), message)
                    .related([context.note_at(listen, "it is added here")]),
            )
        })
        .collect()
}
