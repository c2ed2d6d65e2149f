//! An event that no listener can hear.

use pellucid_events::{Operation, OperationId};
use pellucid_ir::{Op, Site};
use pellucid_points_to::{Action, Emitter, EventName};

use super::rule;
use crate::events::{LISTENING_METHODS, Mismatch};
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("dead-emit") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let emits = context.own_operations(|action| action == Action::Emit);
    let unheard = emits.filter(|&(id, emit, name)| {
        name.text() != Some("error") && !context.is_offered(emit) && is_unheard(context, id, name)
    });
    let unnamed = context.at_each_site(|call| check_name(context, call));
    unheard.map(|(id, emit, name)| report(context, id, emit, name)).chain(unnamed).collect()
}

/// As in `emit(new Error('closed'))`.
fn check_name(context: &Context, call: Site) -> Option<Finding> {
    let name = context.argument(call, 0).filter(|_| context.method_name(call) == Some("emit"))?;
    let is_error = context.is_error(name) || matches!(context.op(context.source(name)), Op::Caught);
    let message = "an error is used as the name of an event; is `'error'` missing before it?".to_owned();
    (is_error && context.callees(call).is_empty())
        .then(|| Finding::new(&RULE, Severity::Warning, context.head_of(call), message))
}

pub(super) fn is_unheard(context: &Context, id: OperationId, name: EventName) -> bool {
    let (events, emit) = (&context.events, &context.events.operations[id]);
    let listens = events.operations.partners(id);
    events.operations.is_in_sight(emit)
        && events.operations.emitters(emit).all(Emitter::is_plain)
        && !context.is_installed(emit.site.function.module)
        && !context.is_named_blindly(&LISTENING_METHODS, name)
        && (listens.is_empty()
            || events.may_happen(id)
                && listens.iter().all(|&listen| events.may_happen(listen) && !events.is_heard(listen, id)))
}

fn report(context: &Context, id: OperationId, emit: &Operation, name: EventName) -> Finding {
    let event = context.event_name(emit, name);
    let finding = |message| Finding::new(&RULE, Severity::Warning, context.event_location(emit), message);
    if let Some(&listen) = context.events.operations.partners(id).first() {
        let note = context.note_at(&context.events.operations[listen], "this listener is added later");
        return finding(format!("{event} is emitted before anything listens for it")).related([note]);
    }
    let finding = finding(format!("nothing listens for {event} on this object"));
    match context.mismatch(emit, name) {
        Mismatch::Name(listen, meant) => {
            finding.related([context.note_at(listen, "this is listened for")]).suggesting(Some(meant))
        }
        Mismatch::Object(listen) => finding.related([context.note_at(listen, "this listener is on another object")]),
        Mismatch::Unexplained => finding,
    }
}
