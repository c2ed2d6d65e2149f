//! One function under search, with what is worked out once for all its queries.

use fixedbitset::FixedBitSet;
use pellucid_ir::{Function, FunctionId, Op, Site, Value};
use rustc_hash::FxHashMap;

use super::calls::Callees;
use super::control::Control;
use super::effects::Effects;
use super::evaluate::Symbol;
use super::path::{Choice, Path};
use super::summary::Summary;
use super::terms::Terms;
use super::writes::Slot;
use super::{Witnesses, uses};
use crate::limits;

pub(super) struct Body<'a> {
    pub world: &'a Witnesses<'a>,
    pub id: FunctionId,
    pub function: &'a Function,
    pub calls: &'a [(Value, Callees)],
    pub control: Control<'a>,
    pub terms: Terms,
    /// The symbols of the values that are the same on every path.
    pub fixed: Vec<Option<Symbol>>,
    pub effects: Effects<'a>,
    /// The instructions that may write each slot, in order.
    pub writers: FxHashMap<Slot, Vec<Value>>,
    /// The calls after which more is known of their operands, in order.
    pub assertions: Vec<Value>,
    pub index: Option<uses::Index>,
    /// It counts the look-ups of choices, which tells whether an evaluation has depended on the path.
    pub consulted: u64,
    /// The choice that has last had no feasible answer.
    pub conflict: Option<Choice>,
    pub steps: u64,
    /// The count of steps at which the current query is given up.
    deadline: u64,
    pub has_given_up: bool,
}

impl<'a> Body<'a> {
    pub fn new(world: &'a Witnesses<'a>, id: FunctionId) -> Body<'a> {
        let (function, calls) = (world.program.function(id), world.calls(id));
        let mut dead_ends = FixedBitSet::with_capacity(function.blocks.len());
        let mut assertions = Vec::new();
        for (value, callees) in calls {
            let summary = callees.sole().and_then(|callee| world.summary_for(id, callee));
            let signature = callees.builtin.and_then(|shape| shape.call.as_ref());
            if summary.is_some_and(|it| it.never_returns) || signature.is_some_and(|it| it.returns.is_empty()) {
                dead_ends.insert(function.block_of(*value).index());
                assertions.push(*value);
            } else if summary.is_some_and(|it| it.is_assertion)
                || callees.builtin.is_some_and(|it| it.behaviour.asserts)
            {
                assertions.push(*value);
            }
        }
        Body {
            world,
            id,
            function,
            calls,
            control: Control::new(function, dead_ends),
            terms: Terms::default(),
            fixed: vec![None; function.instructions.len()],
            effects: Effects::new(world, id),
            writers: FxHashMap::default(),
            assertions,
            index: None,
            consulted: 0,
            conflict: None,
            steps: 0,
            deadline: 0,
            has_given_up: false,
        }
    }

    pub fn op(&self, value: Value) -> &'a Op {
        self.function.op(value)
    }

    pub fn site(&self, value: Value) -> Site {
        self.id.at(value)
    }

    pub fn callees(&self, call: Value) -> Option<&'a Callees> {
        self.calls.binary_search_by_key(&call, |&(value, _)| value).ok().map(|index| &self.calls[index].1)
    }

    /// The summary that tells what a call gives.
    pub fn summary_at(&self, call: Value) -> Option<(FunctionId, &'a Summary)> {
        let callee = self.callees(call)?.sole()?;
        Some((callee, self.world.summary_for(self.id, callee)?))
    }

    /// Starts a query, with an empty path and a budget of its own.
    pub fn start(&mut self, tolerance: usize) -> Path<'a> {
        let for_function = limits::search_steps(self.function.instructions.len());
        (self.deadline, self.conflict) = (for_function.min(self.steps + limits::QUERY_STEPS), None);
        Path::new(tolerance)
    }

    /// Takes a step, and returns `false` if the query has none left.
    pub fn step(&mut self) -> bool {
        self.steps += 1;
        self.has_given_up |= self.steps > self.deadline;
        self.steps <= self.deadline
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.steps > self.deadline
    }

    pub fn answer(&mut self, path: &Path, choice: Choice) -> Result<usize, Choice> {
        self.consulted += 1;
        path.answer(choice)
    }
}
