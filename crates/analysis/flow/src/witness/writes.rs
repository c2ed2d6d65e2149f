//! What each function may write before it returns, by itself or through its callees.

use std::collections::VecDeque;

use pellucid_hosts::Effect;
use pellucid_ir::{CallKind, CellId, FunctionId, Key, ModuleId, Name, Op, Program, Site, Value};
use pellucid_points_to::{EdgeKind, Facts, Kind, Timing};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::calls::{Binding, Callees};
use crate::limits;

/// A family of addresses, on whatever object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Cell(ModuleId, CellId),
    /// A property or a global.
    Named(Name),
    Computed,
}

#[derive(Clone, Default)]
pub(super) struct Writes {
    slots: FxHashSet<Slot>,
    /// It fills its receiver or an argument under names that we do not know.
    any_name: bool,
    /// There are too many to list.
    anything: bool,
}

pub(super) static ANYTHING: Writes =
    Writes { slots: FxHashSet::with_hasher(FxBuildHasher), any_name: true, anything: true };

impl Writes {
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty() && !self.any_name && !self.anything
    }

    pub fn includes(&self, slot: Slot) -> bool {
        self.anything || self.any_name && !matches!(slot, Slot::Cell(..)) || self.slots.contains(&slot)
    }

    /// Returns whether that has changed the set.
    fn add(&mut self, slot: Slot) -> bool {
        if self.anything || !self.slots.insert(slot) {
            return false;
        }
        if self.slots.len() > limits::WRITES {
            *self = Writes { anything: true, ..Writes::default() };
        }
        true
    }

    /// A constructor writes mostly to the new object, which its caller's callers have not seen yet.
    fn add_callee(&mut self, callee: &Writes, is_new: bool) -> bool {
        if self.anything {
            return false;
        }
        let before = (self.anything, self.any_name);
        self.anything |= callee.anything && !is_new;
        self.any_name |= callee.any_name && !is_new;
        let slots = callee.slots.iter().filter(|slot| !is_new || matches!(slot, Slot::Cell(..)));
        slots.fold(before != (self.anything, self.any_name), |changed, &slot| self.add(slot) | changed)
    }
}

/// The functions that an instruction may run before it is over, each with whether it constructs.
pub(super) fn runs_at(
    facts: &Facts,
    site: Site,
    callees: Option<&Callees>,
) -> impl Iterator<Item = (FunctionId, bool)> {
    let edges = facts.call_graph().edges_at(site);
    let soon = edges.filter(|edge| edge.timing <= Timing::Unknown && edge.kind != EdgeKind::Import);
    // The call graph has no edges to the initializers of fields.
    let direct = callees.filter(|callees| callees.binding == Binding::Direct).into_iter().flat_map(|it| &it.functions);
    let is_new = matches!(facts.program().op(site), Op::Call(call) if call.kind == CallKind::New);
    soon.map(|edge| (edge.callee, edge.kind == EdgeKind::New)).chain(direct.map(move |&callee| (callee, is_new)))
}

pub(super) fn find<'a>(
    program: &Program,
    facts: &Facts,
    functions: impl Iterator<Item = (FunctionId, &'a [(Value, Callees)])>,
) -> FxHashMap<FunctionId, Writes> {
    let mut all: FxHashMap<FunctionId, Writes> = FxHashMap::default();
    let mut callers: FxHashMap<FunctionId, Vec<(FunctionId, bool)>> = FxHashMap::default();
    let mut pending = VecDeque::new();
    for (id, calls) in functions {
        all.insert(id, own_writes(program, facts, id, calls));
        pending.push_back(id);
        for (value, callees) in calls {
            for (callee, is_new) in runs_at(facts, id.at(*value), Some(callees)) {
                callers.entry(callee).or_default().push((id, is_new));
            }
        }
        for edge in facts.call_graph().edges_from(id).iter().filter(|edge| edge.kind == EdgeKind::Accessor) {
            callers.entry(edge.callee).or_default().push((id, false));
        }
    }
    let mut is_pending: FxHashSet<FunctionId> = pending.iter().copied().collect();
    while let Some(callee) = pending.pop_front() {
        is_pending.remove(&callee);
        let writes = all[&callee].clone();
        for &(caller, is_new) in callers.get(&callee).into_iter().flatten() {
            if all.entry(caller).or_default().add_callee(&writes, is_new) && is_pending.insert(caller) {
                pending.push_back(caller);
            }
        }
    }
    all
}

fn own_writes(program: &Program, facts: &Facts, id: FunctionId, calls: &[(Value, Callees)]) -> Writes {
    let (function, mut writes) = (program.function(id), Writes::default());
    let cells = &program.modules[id.module].code.cells;
    let is_this = |value: Value| matches!(program.op(program.definition(id.at(value))), Op::This);
    let is_input = |value: Value| is_this(value) || matches!(function.op(function.unnarrowed(value)), Op::Parameter(_));
    for instruction in &function.instructions {
        let slot = match instruction.op {
            Op::WriteCell(cell, _) if cells[cell].owner != id.index => Slot::Cell(id.module, cell),
            Op::WriteGlobal(name, _) => Slot::Named(name),
            Op::Set { key: Key::Named(name), .. } | Op::Delete { key: Key::Named(name), .. } => Slot::Named(name),
            Op::Define { object, key: Key::Named(name), .. } if is_this(object) => Slot::Named(name),
            Op::Set { object, key: Key::Computed(key), .. } | Op::Delete { object, key: Key::Computed(key) } => {
                writes.any_name |= is_input(object) && !is_index(facts, id.at(key));
                Slot::Computed
            }
            _ => continue,
        };
        writes.add(slot);
    }
    for (value, callees) in calls {
        if let Op::Call(call) = function.op(*value)
            && callees.may_change_operands()
        {
            writes.any_name |= call.arguments.iter().filter_map(|argument| argument.value()).any(is_this);
        }
    }
    writes
}

/// The outer variables that a function writes, if it may be called in a way that the call graph does not show.
pub(super) fn shared_cells<'a>(facts: &'a Facts, id: FunctionId) -> impl Iterator<Item = Slot> + 'a {
    let code = &facts.program().modules[id.module].code;
    let is_shared = facts.has_escaped(id) || facts.call_graph().edges_to(id).len() == 0;
    code.functions[id.index].instructions.iter().filter_map(move |instruction| match instruction.op {
        Op::WriteCell(cell, _) if is_shared && code.cells[cell].owner != id.index => Some(Slot::Cell(id.module, cell)),
        _ => None,
    })
}

pub(super) fn is_index(facts: &Facts, key: Site) -> bool {
    facts.tokens(key).into_iter().any(|token| facts.kind(token) == Kind::Number)
}

impl Callees {
    /// Whether code without a summary may write to what the call passes.
    pub(super) fn may_change_operands(&self) -> bool {
        self.has_unknown || self.builtin.is_some_and(|shape| shape.behaviour.effect == Effect::Unknown)
    }
}
