//! Finds the assignments whose value no path reads.
//!
//! A *definition* is a step that gives a variable its value: a write, a refinement, or a phi. The last two only pass
//! on earlier definitions, so a read of one of them reads those too.

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Action, Body, Position, Storage, VariableId};
use crate::{Op, Span, Value};

/// What `rename` has seen of definitions.
#[derive(Default)]
pub(super) struct Reads {
    /// The definitions that reach a read directly.
    pub definitions: Vec<Value>,
    /// For each refinement, the definition that it took the place of.
    pub refined: FxHashMap<Value, Value>,
}

/// Finds the `writes` that are unread although their local is read somewhere. This must run before phis are pruned.
pub(super) fn unread_writes(
    body: &Body,
    writes: &[Value],
    Reads { definitions: mut pending, refined }: Reads,
    storage: impl Fn(VariableId) -> Storage,
) -> Vec<(VariableId, Span)> {
    if writes.is_empty() {
        return Vec::new();
    }
    let mut is_read = index_vec![false; body.steps.len()];
    while let Some(definition) = pending.pop() {
        if !std::mem::replace(&mut is_read[definition], true) {
            match &body.steps[definition].action {
                Action::Op(Op::Phi(operands)) => pending.extend(operands.iter().map(|&(_, operand)| operand)),
                Action::Refine(..) => pending.extend(refined.get(&definition)),
                _ => {}
            }
        }
    }

    let of_local = |&write: &Value| match body.steps[write].action {
        Action::Write(variable, _) if matches!(storage(variable), Storage::Local { mirror: None, .. }) => {
            Some((variable, body.steps[write].span))
        }
        _ => None,
    };
    let mut unread: Vec<_> = writes.iter().filter(|&&write| !is_read[write]).filter_map(of_local).collect();
    if !unread.is_empty() {
        let used = read_variables(body);
        unread.retain(|(variable, _)| used.contains(variable));
        unread.sort_by_key(|&(_, span)| span);
    }
    unread
}

fn read_variables(body: &Body) -> FxHashSet<VariableId> {
    let reachable = body.steps.iter().filter(|step| !matches!(step.position, Position::Unreachable));
    reachable.filter_map(|step| if let Action::Read(variable) = step.action { Some(variable) } else { None }).collect()
}
