//! Frames: which contexts a function gets, and what passes in and out of them.

use std::sync::Arc;

use pellucid_domains::{Kinds, Number, ObjectId};
use pellucid_fixpoint::Point;
use pellucid_ir::{CellId, Function, FunctionId, Site};

use super::heap::{Key, ObjectKind};
use super::loops::Round;
use super::{FrameId, Place, Run};
use crate::layout::Layout;
use crate::{Lookup, Value};

pub(super) struct Frame<'a> {
    pub id: FunctionId,
    pub function: &'a Function,
    pub layout: Arc<Layout>,
    /// The frame that made the closure; `None` if that is ambient.
    pub scope: Option<FrameId>,
    /// The user's call that first led here; `None` for the root.
    pub site: Option<Site>,
    pub depth: u8,
    /// It stands for several calls, so its objects and cells for several of their kind.
    pub is_many: bool,
    /// `None` for the root, which takes them from points-to.
    pub inputs: Option<Inputs>,
    pub result: Value,
    pub callers: Vec<Caller>,
    pub callees: Vec<FrameId>,
    pub registers: Vec<Value>,
    /// What the property reads have found.
    pub lookups: Vec<Lookup>,
    /// The instructions that were stuck, and have been made to go on.
    pub forced: Vec<pellucid_ir::Value>,
    /// Set if this is the rest of another frame, from one round of a loop on.
    pub round: Option<Round>,
    pub rounds: Vec<FrameId>,
}

#[derive(Clone, Default)]
pub(super) struct Inputs {
    pub callee: Value,
    pub this: Value,
    pub new_target: Value,
    pub arguments: Arguments,
}

#[derive(Clone, Default)]
pub(super) struct Arguments {
    pub fixed: Vec<Value>,
    /// Any further arguments, of which there may be none. Bottom if there are none for sure.
    pub rest: Value,
    pub count: Value,
}

#[derive(Clone, PartialEq)]
pub(super) struct Caller {
    pub place: Place,
    /// For `new` and `super`: the result, unless the function returns an object.
    pub constructed: Option<Value>,
    /// The arguments of the call instruction are the callee's own, position by position.
    pub is_direct: bool,
}

/// What tells the frames of a function apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Context {
    /// A closure, a call site, and where the receiver was made or else the caller's own call site.
    Call(ObjectId, Site, Option<Site>),
    /// Each call of a model, and each call in an unrolled round, where the arguments differ by design.
    Exact(ObjectId, Place),
    Round(FrameId, pellucid_ir::BlockId),
}

impl Arguments {
    pub fn new(fixed: Vec<Value>, rest: Value) -> Arguments {
        let count = if rest.is_bottom() { Number::Exact(fixed.len() as f64) } else { Number::Natural };
        Arguments { fixed, rest, count: Value::number(count) }
    }

    pub fn get(&self, position: usize) -> Value {
        match self.fixed.get(position) {
            Some(argument) => argument.clone(),
            None if self.rest.is_bottom() => Value::of(Kinds::UNDEFINED),
            None => self.rest.clone().with(Kinds::INEXACT),
        }
    }

    pub fn skip(&self, count: usize) -> Arguments {
        let mut skipped = Arguments::new(self.fixed.iter().skip(count).cloned().collect(), self.rest.clone());
        if !matches!(self.count.as_number(), Some(Number::Exact(_))) {
            skipped.count = Value::number(Number::Natural);
        }
        skipped
    }

    pub fn iter(&self) -> impl Iterator<Item = &Value> {
        self.fixed.iter().chain([&self.rest])
    }

    fn join_with(&mut self, other: &Arguments) -> bool {
        if self.count.is_bottom() {
            *self = other.clone();
            return true;
        }
        let mut changed = self.count.join_with(&other.count);
        for position in 0..self.fixed.len().max(other.fixed.len()) {
            if position == self.fixed.len() {
                self.fixed.push(self.get(position));
            }
            changed |= self.fixed[position].join_with(&other.get(position));
        }
        changed | self.rest.join_with(&other.rest)
    }
}

impl<'a> Run<'a> {
    pub(super) fn frame(&self, frame: FrameId) -> &Frame<'a> {
        &self.frames[frame.index()]
    }

    pub(super) fn add_root(&mut self, id: FunctionId) -> FrameId {
        self.add_frame(id, self.world.layout(id), None)
    }

    pub(super) fn add_frame(&mut self, id: FunctionId, layout: Arc<Layout>, scope: Option<FrameId>) -> FrameId {
        let function = self.world.program.function(id);
        let size = function.instructions.len();
        // Making a frame costs in proportion to its size, however little of it is reached.
        self.footprint.steps += size as u64 / 4;
        let frame = self.solver.add_procedure(layout.graph.clone());
        self.frames.push(Frame {
            id,
            function,
            layout,
            scope,
            site: None,
            depth: 0,
            is_many: false,
            inputs: None,
            result: Value::default(),
            callers: Vec::new(),
            callees: Vec::new(),
            registers: vec![Value::default(); size],
            lookups: vec![Lookup::default(); size],
            forced: Vec::new(),
            round: None,
            rounds: Vec::new(),
        });
        frame
    }

    /// Makes the call at `caller.place` run `callee` on `inputs`.
    pub(super) fn link(&mut self, callee: FrameId, caller: Caller, inputs: &Inputs) {
        let place = caller.place;
        let frame = &mut self.frames[callee.index()];
        let known = frame.inputs.get_or_insert_default();
        let changed = known.callee.join_with(&inputs.callee)
            | known.this.join_with(&inputs.this)
            | known.new_target.join_with(&inputs.new_target)
            | known.arguments.join_with(&inputs.arguments);
        if changed {
            let entry = frame.layout.start(Function::ENTRY);
            let calls = frame.function.blocks[Function::ENTRY].values();
            let count = calls.filter(|&value| matches!(frame.function.op(value), pellucid_ir::Op::Call(_))).count();
            (0..=count as u32)
                .for_each(|call| self.solver.revisit(Point { procedure: callee, node: entry + 2 * call }));
        }
        if !frame.callers.contains(&caller) {
            let is_shared = frame.callers.iter().any(|other| other.place != place);
            frame.callers.push(caller.clone());
            self.frames[place.frame.index()].callees.push(callee);
            if is_shared || self.repeats(place) {
                self.make_many(callee);
            }
        }
        self.deliver(callee, &caller);
        self.pass_control(callee);
    }

    /// The state flows from the current node into `callee`, and from its exits to the node's landings.
    pub(super) fn pass_control(&mut self, callee: FrameId) {
        let layout = &self.frames[callee.index()].layout;
        self.solver.call(callee);
        self.solver.return_through(callee, layout.thrown(), self.point.node + 1);
        self.solver.return_through(callee, layout.returned(), self.point.node + 2);
    }

    /// Whether the instruction can run more than once for what its frame stands for.
    pub(super) fn repeats(&self, place: Place) -> bool {
        let frame = self.frame(place.frame);
        frame.is_many || self.world.is_model(frame.id) || frame.layout.repeats(frame.function.block_of(place.value))
    }

    /// What was overwritten so far may only be added to, so everything is looked at again.
    pub(super) fn make_many(&mut self, frame: FrameId) {
        let (mut pending, mut has_objects) = (vec![frame], false);
        while let Some(id) = pending.pop() {
            let frame = &mut self.frames[id.index()];
            if !std::mem::replace(&mut frame.is_many, true) {
                has_objects |= self.solver.is_reached(Point { procedure: id, node: 0 });
                pending.extend(frame.callees.iter().chain(&frame.rounds));
            }
        }
        if has_objects {
            self.objects.is_stale = true;
        }
    }

    pub(super) fn revisit_all(&mut self) {
        for (index, frame) in self.frames.iter().enumerate() {
            let points = (0..frame.layout.returned()).map(|node| Point { procedure: FrameId::new(index), node });
            points.for_each(|point| self.solver.revisit(point));
        }
    }

    pub(super) fn return_value(&mut self, frame: FrameId, value: Value) {
        let frame = self.whole(frame);
        if self.frame(frame).inputs.is_none() {
            return self.escape(&value);
        }
        let function = self.frame(frame).function;
        if function.is_async || function.is_generator {
            // It comes out of `await` or an iterator as an answer of points-to.
            self.escape(&value);
        }
        if self.frames[frame.index()].result.join_with(&value) {
            self.frame(frame).callers.clone().iter().for_each(|caller| self.deliver(frame, caller));
        }
    }

    fn deliver(&mut self, callee: FrameId, caller: &Caller) {
        let Frame { result, function, .. } = self.frame(callee);
        if function.is_async || function.is_generator {
            return;
        }
        let mut result = result.clone();
        if let Some(constructed) = &caller.constructed {
            let is_replaced = !result.kinds().intersects(!(Kinds::OBJECT | Kinds::INEXACT));
            result = result.only(Kinds::OBJECT);
            if !is_replaced {
                result.join_with(constructed);
            }
        }
        self.grow(caller.place, &result, None);
    }

    /// The frame that an unrolled round is part of.
    pub(super) fn whole(&self, frame: FrameId) -> FrameId {
        self.frame(frame).round.as_ref().map_or(frame, |round| round.whole)
    }

    /// The frame that holds a cell, as seen from `frame`; `None` if the run has not seen it made.
    pub(super) fn holder(&self, mut frame: FrameId, cell: CellId) -> Option<FrameId> {
        let declared = &self.world.program.modules[self.frame(frame).id.module].code.cells[cell];
        while self.frame(frame).id.index != declared.owner {
            frame = self.frame(frame).scope?;
        }
        Some(if declared.repeats { frame } else { self.whole(frame) })
    }

    /// A new array or `arguments` object that holds `arguments`.
    pub(super) fn new_list(&mut self, place: Place, kind: ObjectKind, arguments: &Arguments) -> Value {
        let list = self.allocate(place, kind);
        // The later elements share one address, which is written once, since each write copies what it holds.
        let mut rest = arguments.rest.clone();
        for (position, argument) in arguments.fixed.iter().enumerate() {
            match Key::position(position) {
                Key::Items => _ = rest.join_with(argument),
                key => self.define(list, key, argument.clone()),
            }
        }
        if !rest.is_bottom() {
            self.define(list, Key::Items, rest);
        }
        self.define(list, Key::LENGTH, arguments.count.clone());
        Value::object(list)
    }
}
