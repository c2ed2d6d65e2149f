//! The questions that a settled run answers.

use pellucid_domains::{Kinds, ObjectId};
use pellucid_fixpoint::Point;
use pellucid_ir::{BlockId, Element, Exit, Function, FunctionId, Key, Op, Site};
use pellucid_points_to::{Kind, Token};

use super::ambient::token;
use super::heap::{self, ObjectKind};
use super::{FrameId, Place, Run};
use crate::layout::Step;
use crate::{Branch, Failure, Sorts, Value};

/// How the read of a property can turn out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lookup {
    /// Also set when nobody knows.
    pub may_find: bool,
    pub may_miss: bool,
}

/// What an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectView {
    /// Ask the points-to analysis.
    Ambient(Token),
    /// For an instance, `kind` is that of its constructor.
    Local { origin: Site, kind: Kind, is_instance: bool },
}

impl<'a> Run<'a> {
    /// The frames of the program's own functions.
    pub fn frames(&self) -> impl Iterator<Item = (FrameId, FunctionId)> {
        let frames = self.frames.iter().enumerate().map(|(index, frame)| (FrameId::new(index), frame.id));
        frames.filter(|&(_, id)| !self.world.is_model(id))
    }

    pub fn root(&self) -> FunctionId {
        self.frames[0].id
    }

    /// Whether the frame's arguments are what points-to has for all calls together.
    pub fn is_root(&self, frame: FrameId) -> bool {
        self.whole(frame).index() == 0
    }

    pub fn reaches(&self, frame: FrameId, block: BlockId) -> bool {
        self.solver.is_reached(Point { procedure: frame, node: self.frame(frame).layout.start(block) })
    }

    /// The instructions of a frame that are attempted, in order.
    pub fn places(&self, id: FrameId) -> impl Iterator<Item = Place> {
        let frame = self.frame(id);
        let reached = (0..)
            .zip(&frame.layout.steps)
            .filter(move |&(node, _)| self.solver.is_reached(Point { procedure: id, node }));
        reached.flat_map(move |(_, step)| {
            let (values, first) = match step {
                Step::Code { values, block, .. } => {
                    (values.clone(), frame.function.blocks[*block].values.start.index())
                }
                Step::Pass(_) => (0..0, 0),
            };
            let is_passed = move |index: usize| {
                !frame.registers[index].is_bottom() || matches!(frame.function.instructions[index].op, Op::Phi(_))
            };
            values
                .take_while(move |&index| index == first || is_passed(index - 1))
                .map(move |index| Place { frame: id, value: index.into() })
        })
    }

    /// Whether the root's values leave room for a failure that the witness search has found in it.
    pub fn admits(&self, failure: &Failure) -> bool {
        let frames = || self.frames().filter(|&(frame, _)| self.is_root(frame)).map(|(frame, _)| frame);
        let is_reached = |site: Site| {
            site.function != self.root() || frames().any(|it| self.reaches(it, self.function(it).block_of(site.value)))
        };
        let takes = |branch: &Branch| {
            let outcome = if branch.holds { Kinds::TRUE } else { Kinds::FALSE };
            let may_take =
                |frame| self.value(Place { frame, value: branch.condition.value }).truthiness().contains(outcome);
            branch.condition.function != self.root() || frames().any(may_take)
        };
        let may_be_missing = |frame| {
            let kinds = self.value(Place { frame, value: failure.at.operand.value }).kinds();
            kinds.intersects(Kinds::NULLISH | Kinds::UNKNOWN | Kinds::INEXACT)
                || !failure.sorts.intersects(Sorts::NULLISH)
        };
        is_reached(failure.start())
            && is_reached(failure.evidence.origin)
            && failure.evidence.branches.iter().chain(&failure.assumptions).all(takes)
            && (failure.at.site.function != self.root() || !failure.calls.is_empty() || frames().any(may_be_missing))
    }

    pub fn function(&self, frame: FrameId) -> &'a Function {
        self.frame(frame).function
    }

    pub fn op(&self, place: Place) -> &'a Op {
        self.frame(place.frame).function.op(place.value)
    }

    pub fn site(&self, place: Place) -> Site {
        self.frame(place.frame).id.at(place.value)
    }

    pub fn value(&self, place: Place) -> &Value {
        &self.frame(place.frame).registers[place.value.index()]
    }

    pub fn lookup(&self, place: Place) -> Lookup {
        self.frame(place.frame).lookups[place.value.index()]
    }

    /// The calls that enter a frame.
    pub fn callers(&self, frame: FrameId) -> impl Iterator<Item = Place> {
        self.frame(self.whole(frame)).callers.iter().map(|caller| caller.place)
    }

    pub fn is_in_model(&self, place: Place) -> bool {
        self.world.is_model(self.frame(place.frame).id)
    }

    pub fn view(&self, object: ObjectId) -> ObjectView {
        let Some(local) = self.local(object) else { return ObjectView::Ambient(token(object)) };
        let kind = match local.kind {
            ObjectKind::Plain | ObjectKind::Arguments | ObjectKind::Prototype(_) => Kind::Object,
            ObjectKind::Instance(constructor) => self.function_of(constructor).map_or(Kind::Object, Kind::Function),
            ObjectKind::Array => Kind::Array,
            ObjectKind::Promise => Kind::Promise,
            ObjectKind::Closure(function) => Kind::Function(function),
            ObjectKind::Bound => Kind::OtherFunction,
        };
        let in_model = self.frame(local.place.frame).site.filter(|_| self.is_in_model(local.place));
        let is_instance = matches!(local.kind, ObjectKind::Instance(_));
        ObjectView::Local { origin: in_model.unwrap_or(self.site(local.place)), kind, is_instance }
    }

    /// The names that are written to a local object at any time.
    pub fn field_names(&self, object: ObjectId) -> impl Iterator<Item = &'static str> {
        let keys = self.local(object).into_iter().flat_map(|object| &object.keys);
        keys.filter_map(|key| if let heap::Key::Name(name) = key { Some(name.spelling()) } else { None })
    }

    /// The places whose values `place` passes on unchanged, as far as the run has seen.
    pub fn sources(&self, place: Place) -> Vec<Place> {
        let everywhere = || self.frames().flat_map(|(frame, _)| self.places(frame));
        match *self.op(place) {
            Op::Narrow { value, .. } | Op::Await(value) | Op::Iterate(value, _) => vec![place.at(value)],
            Op::Phi(ref operands) => operands.iter().map(|&(_, operand)| place.at(operand)).collect(),
            Op::Parameter(_) | Op::This => (self.frame(self.whole(place.frame)).callers.iter())
                .filter(|caller| caller.is_direct)
                .filter_map(|caller| match (self.op(caller.place), self.op(place)) {
                    (Op::Call(call), &Op::Parameter(position)) => match call.arguments.get(position as usize)? {
                        &Element::Single(argument) => Some(caller.place.at(argument)),
                        _ => None,
                    },
                    (Op::Call(call), _) => Some(caller.place.at(call.this?)),
                    _ => None,
                })
                .collect(),
            Op::Call(_) => (self.frames().map(|(frame, _)| frame))
                .filter(|&frame| self.callers(frame).any(|caller| caller == place))
                .flat_map(|frame| {
                    let blocks = self
                        .function(frame)
                        .blocks
                        .iter_enumerated()
                        .filter(move |&(block, _)| self.reaches(frame, block));
                    blocks.filter_map(move |(_, block)| {
                        if let Exit::Return(value) = block.exit { Some(Place { frame, value }) } else { None }
                    })
                })
                .collect(),
            Op::ReadCell(read) => (everywhere())
                .filter_map(|write| match *self.op(write) {
                    Op::WriteCell(cell, value)
                        if cell == read && self.site(write).function.module == self.site(place).function.module =>
                    {
                        Some(write.at(value))
                    }
                    _ => None,
                })
                .collect(),
            Op::Get { object: read, key: name @ Key::Named(_), .. } => (everywhere())
                .filter_map(|write| match *self.op(write) {
                    Op::Set { object, key, value } | Op::Define { object, key, value, .. } if key == name => {
                        let targets = self.value(write.at(object)).objects();
                        self.value(place.at(read))
                            .objects()
                            .iter()
                            .any(|read| targets.contains(read))
                            .then_some(write.at(value))
                    }
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }
}
