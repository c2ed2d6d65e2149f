//! The instructions of one function that may change memory, indexed so that a load looks only at those that matter.

use pellucid_ir::{FunctionId, Key, Op, Site, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Witnesses;
use super::writes::{self, Slot, Writes, is_index, runs_at};
use crate::limits;

#[derive(Default)]
pub(super) struct Effects<'a> {
    /// The writes that name their slot. Each list is in order.
    direct: FxHashMap<Slot, Vec<Value>>,
    /// Calls, computed writes, and whatever else may write a slot without naming it.
    indirect: Vec<Value>,
    /// What the functions that each of those runs may write.
    callee_writes: FxHashMap<Value, Vec<&'a Writes>>,
    /// Those that write at an index.
    indexed: FxHashSet<Value>,
    /// For each value, the first instruction that stores it or hands it on.
    leaks: FxHashMap<Value, Value>,
}

impl<'a> Effects<'a> {
    pub fn new(world: &'a Witnesses, id: FunctionId) -> Effects<'a> {
        let facts = world.facts;
        let (function, mut effects) = (facts.program().function(id), Effects::default());
        for (value, instruction) in function.instructions.iter_enumerated() {
            let mut leak = |operand: Value| _ = effects.leaks.entry(function.unnarrowed(operand)).or_insert(value);
            match instruction.op {
                Op::Set { value: stored, .. } | Op::Define { value: stored, .. } => leak(stored),
                Op::Get { .. } | Op::Delete { .. } | Op::Has { .. } | Op::Narrow { .. } | Op::Unary(..) => {}
                ref op => op.for_each_operand(leak),
            }
            let slot = match instruction.op {
                _ if facts.runs_accessor(id.at(value)) => None,
                Op::WriteCell(cell, _) => Some(Slot::Cell(id.module, cell)),
                Op::WriteGlobal(name, _) => Some(Slot::Named(name)),
                Op::Set { key, .. } | Op::Define { key, .. } | Op::Delete { key, .. } => match key {
                    Key::Named(name) => Some(Slot::Named(name)),
                    Key::Computed(_) => None,
                },
                Op::CopyProperties { .. } | Op::SetPrototype { .. } | Op::Call(_) | Op::Await(_) | Op::Yield(_) => None,
                Op::Iterate(..) if facts.call_graph().edges_at(id.at(value)).len() > 0 => None,
                _ => continue,
            };
            match slot {
                Some(slot) => effects.direct.entry(slot).or_default().push(value),
                None => effects.add_indirect(world, id.at(value)),
            }
        }
        effects
    }

    fn add_indirect(&mut self, world: &'a Witnesses, site: Site) {
        self.indirect.push(site.value);
        let calls = world.calls(site.function);
        let callees = calls.binary_search_by_key(&site.value, |&(value, _)| value).ok().map(|index| &calls[index].1);
        let writes = runs_at(world.facts, site, callees).filter_map(|(callee, _)| world.writes.get(&callee));
        let mut writes: Vec<&Writes> = writes.filter(|writes| !writes.is_empty()).take(limits::CALLEES + 1).collect();
        if writes.len() > limits::CALLEES {
            writes = vec![&writes::ANYTHING];
        }
        self.callee_writes.extend((!writes.is_empty()).then_some((site.value, writes)));
        if let Op::Set { key: Key::Computed(key), .. } = *world.program.op(site) {
            self.indexed.extend(is_index(world.facts, site.function.at(key)).then_some(site.value));
        }
    }

    pub fn callee_writes(&self, effect: Value) -> &[&'a Writes] {
        self.callee_writes.get(&effect).map_or(&[], Vec::as_slice)
    }

    pub fn has_index(&self, effect: Value) -> bool {
        self.indexed.contains(&effect)
    }

    pub fn direct(&self, slot: Slot) -> &[Value] {
        self.direct.get(&slot).map_or(&[], Vec::as_slice)
    }

    pub fn indirect(&self) -> &[Value] {
        &self.indirect
    }

    pub fn first_leak(&self, value: Value) -> Option<Value> {
        self.leaks.get(&value).copied()
    }
}
