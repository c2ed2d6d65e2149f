//! On an unknown emitter, which its other listeners show to follow the conventions of Node.

use pellucid_ir::{Op, Site};
use pellucid_points_to::EventName;

use super::{RULE, WRONG_NAME};
use crate::events::LISTENING_METHODS;
use crate::{Context, Finding, Severity, spelling};

/// The events of Node's streams, sockets and child processes.
const COMMON_EVENTS: [&str; 10] =
    ["error", "close", "data", "drain", "end", "exit", "finish", "message", "readable", "timeout"];

/// As in `child.on('err', done).on('exit', done)`.
pub(super) fn check(context: &Context, call: Site) -> Option<Finding> {
    let event_of = |call: Site| {
        context.method_name(call).filter(|method| LISTENING_METHODS.contains(method))?;
        context.constant_text(context.argument(call, 0)?)
    };
    let name = event_of(call).filter(|name| !pellucid_hosts::is_node_event(name))?;
    let is_short_for_error = name == "err";
    let meant = COMMON_EVENTS.into_iter().find(|&it| is_short_for_error || spelling::is_slip(name, it))?;
    let emitter = context.receiver(call)?;
    if context.known(emitter).is_some() && context.events.operations.at(call).next().is_none() {
        return None;
    }
    let calls = context.program.function(call.function).instructions.iter_enumerated();
    let calls = calls.filter(|(_, it)| matches!(it.op, Op::Call(_))).map(|(value, _)| call.function.at(value));
    let beside = calls.filter(|&other| context.receiver(other).is_some_and(|it| context.is_same(it, emitter)));
    let names: Vec<&str> = beside.filter_map(event_of).collect();
    let is_emitted = context.events.operations.iter().any(|(_, it)| {
        it.action == pellucid_points_to::Action::Emit && it.names.known.contains(&EventName::Text(name))
    });
    if names.contains(&meant)
        || !names.iter().any(|name| COMMON_EVENTS.contains(name))
        || is_emitted
        || context.is_named_blindly(&["emit"], EventName::Text(name))
    {
        return None;
    }
    let message = format!("this listener {WRONG_NAME}: nothing emits `{name}`");
    let location = context.program.location(context.argument(call, 0)?);
    Some(Finding::new(&RULE, Severity::Warning, location, message).suggesting(Some(meant)))
}
