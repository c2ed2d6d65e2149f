//! One run of the interpreter. Each file adds the methods for one part of the language to [`Run`].
//!
//! An operation that no value survives gives bottom, and its path stops. That keeps every transfer
//! monotone, so the order of visits does not matter. When all is settled, the operations that are still
//! stuck are made to give `unknown`, so that one mistake does not hide the code after it.

mod ambient;
mod builtins;
mod calls;
mod escape;
mod frames;
mod heap;
mod instructions;
mod loops;
mod narrow;
mod operators;
mod properties;
mod sampling;
mod view;

use std::sync::Arc;

use pellucid_domains::Kinds;
use pellucid_fixpoint::{Dense, Node, Point, ProcedureId, Solver, Sparse};
use pellucid_ir::{BlockId, Exit, Function, FunctionId, Op, Site};
use rustc_hash::{FxHashMap, FxHashSet};
pub use sampling::Answer;
pub use view::{Lookup, ObjectView};

use crate::layout::{Step, phi_moves};
use crate::roots::World;
use crate::value::Stored;
use crate::{SolverKind, Value, limits};

/// A function in one context.
pub type FrameId = ProcedureId;

/// An instruction in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub frame: FrameId,
    pub value: pellucid_ir::Value,
}

pub struct Run<'a> {
    world: &'a World<'a>,
    solver: Box<dyn Solver<heap::Address, Stored>>,
    frames: Vec<frames::Frame<'a>>,
    contexts: FxHashMap<frames::Context, FrameId>,
    objects: heap::Objects,
    /// The node being visited.
    point: Point,
    /// Instructions that have given bottom at some time.
    stuck: Vec<(Place, Point)>,
    /// `None` if the run follows no calls.
    budget: Option<u64>,
    /// The steps at which it is given up.
    patience: u64,
    /// How many calls it has followed past its budget.
    suspects: u32,
    footprint: Footprint,
    fallbacks: FxHashMap<Site, Value>,
    /// For the calls of opaque functions.
    answers: FxHashMap<Place, Answer>,
}

/// What a run means for the choice of further roots.
#[derive(Default)]
pub(crate) struct Footprint {
    /// The functions whose local closures it has called.
    pub entered: FxHashSet<FunctionId>,
    /// The functions that may be called where it does not look.
    pub released: FxHashSet<FunctionId>,
    pub is_out_of_budget: bool,
    pub steps: u64,
}

impl Place {
    pub fn at(self, value: pellucid_ir::Value) -> Place {
        Place { value, ..self }
    }
}

impl<'a> Run<'a> {
    /// `None` if it takes too long.
    pub(crate) fn settle(world: &'a World<'a>, root: FunctionId, budget: Option<u64>) -> Option<Run<'a>> {
        if phi_operands(world.program.function(root)) > limits::PHI_OPERANDS {
            return None;
        }
        let absent = Stored(Value::of(Kinds::ABSENT));
        let mut run = Run {
            world,
            solver: match world.options.solver {
                SolverKind::Sparse => Box::new(Sparse::new(absent)),
                SolverKind::Dense => Box::new(Dense::new(absent)),
            },
            frames: Vec::new(),
            contexts: FxHashMap::default(),
            objects: heap::Objects::default(),
            point: Point { procedure: FrameId::new(0), node: 0 },
            stuck: Vec::new(),
            budget,
            patience: limits::patience(budget.unwrap_or(0), world.program.function(root).instructions.len()),
            suspects: 0,
            footprint: Footprint { is_out_of_budget: budget.is_none(), ..Footprint::default() },
            fallbacks: FxHashMap::default(),
            answers: FxHashMap::default(),
        };
        let frame = run.add_root(root);
        run.solver.start(frame);

        loop {
            while let Some(point) = run.solver.next() {
                run.visit(point);
                if run.footprint.steps > run.patience {
                    return None;
                }
            }
            if std::mem::take(&mut run.objects.is_stale) {
                run.revisit_all();
            } else if !run.resume() {
                return Some(run);
            }
        }
    }

    pub(crate) fn into_footprint(self) -> Footprint {
        self.footprint
    }

    fn resume(&mut self) -> bool {
        let mut stuck = std::mem::take(&mut self.stuck);
        stuck.retain(|&(place, _)| self.value(place).is_bottom());
        for &(place, point) in &stuck {
            self.set(place, &Value::of(Kinds::UNKNOWN));
            self.frames[place.frame.index()].forced.push(place.value);
            self.solver.revisit(point);
        }
        !stuck.is_empty()
    }

    fn visit(&mut self, point: Point) {
        self.point = point;
        let frame = point.procedure;
        let function = self.frames[frame.index()].function;
        let (block, values, is_last) = match self.frames[frame.index()].layout.steps[point.node as usize] {
            Step::Pass(next) => return next.into_iter().for_each(|next| self.solver.continue_to(next)),
            Step::Code { block, ref values, is_last } => (block, values.clone(), is_last),
        };
        let place = |index: usize| Place { frame, value: pellucid_ir::Value::new(index) };
        let follows_call = values.start > function.blocks[block].values.start.index();
        if follows_call && self.value(place(values.start - 1)).is_bottom() {
            return;
        }
        self.footprint.steps += 1 + values.len() as u64;
        for place in values.map(place) {
            let result = match function.op(place.value) {
                Op::Phi(_) => continue,
                Op::Call(call) => self.call(place, call),
                op => self.evaluate(place, op),
            };
            if !self.advance(place, result) {
                return;
            }
        }
        if let Some(handler) = function.blocks[block].handler {
            self.jump(block, handler);
        }
        if is_last {
            self.leave(function, block);
        }
    }

    /// Records what an instruction gives, and says whether its path goes on. `None` is a result that
    /// comes later or never, through no fault of this instruction.
    fn advance(&mut self, place: Place, result: Option<Value>) -> bool {
        let is_call = matches!(self.op(place), Op::Call(_));
        match result {
            Some(result) if !result.is_bottom() => self.set(place, &result),
            Some(_) if self.frames[place.frame.index()].forced.contains(&place.value) => {
                if is_call {
                    self.solver.continue_to(self.point.node + 2);
                }
            }
            Some(_) => {
                self.stuck.push((place, self.point));
                return false;
            }
            None => return is_call,
        }
        true
    }

    fn leave(&mut self, function: &Function, block: BlockId) {
        let frame = self.point.procedure;
        let layout = Arc::clone(&self.frames[frame.index()].layout);
        match function.blocks[block].exit {
            Exit::Jump(target) => {
                if !self.unroll(block, target) {
                    self.jump(block, target);
                }
            }
            Exit::Branch { condition, then, otherwise } => {
                let outcomes = self.value(Place { frame, value: condition }).truthiness();
                for (outcome, target) in [(Kinds::TRUE, then), (Kinds::FALSE, otherwise)] {
                    if outcomes.contains(outcome) {
                        self.jump(block, target);
                    }
                }
            }
            Exit::Return(value) => {
                self.return_value(frame, self.value(Place { frame, value }).clone());
                self.solver.continue_to(layout.returned());
                if self.world.is_model(self.frames[frame.index()].id) {
                    self.solver.continue_to(layout.start(Function::ENTRY));
                }
            }
            Exit::Throw(value) => {
                // Whoever catches it sees it as unknown.
                self.escape(&self.value(Place { frame, value }).clone());
                if function.blocks[block].handler.is_none() {
                    self.solver.continue_to(layout.thrown());
                }
            }
        }
    }

    fn jump(&mut self, from: BlockId, to: BlockId) {
        let frame = self.point.procedure;
        self.move_phis(from, to, frame);
        self.solver.continue_to(self.frames[frame.index()].layout.start(to));
    }

    fn move_phis(&mut self, from: BlockId, to: BlockId, target: FrameId) {
        let frame = self.point.procedure;
        for (phi, operand) in phi_moves(self.frames[frame.index()].function, from, to) {
            let value = self.value(Place { frame, value: operand }).clone();
            self.grow(Place { frame: target, value: phi }, &value, None);
        }
    }

    /// Joins `value` into a register that the current node defines before it uses it.
    fn set(&mut self, place: Place, value: &Value) {
        let current = (place.frame == self.point.procedure).then_some(self.point.node);
        self.grow(place, value, current.filter(|_| !matches!(self.op(place), Op::Call(_))));
    }

    fn grow(&mut self, place: Place, value: &Value, up_to_date: Option<Node>) {
        let frame = &mut self.frames[place.frame.index()];
        if !frame.registers[place.value.index()].join_with(value) {
            return;
        }
        for &node in frame.layout.users(place.value).iter().filter(|&&node| Some(node) != up_to_date) {
            self.solver.revisit(Point { procedure: place.frame, node });
        }
        for round in frame.rounds.clone() {
            if self.frames[round.index()].is_inherited(place.value) {
                self.grow(Place { frame: round, ..place }, value, None);
            }
        }
    }
}

/// Estimates the size of the heap's SSA form. Each object that a branch makes needs an operand for every other branch
/// that joins it, as in the `switch` of a generated parser.
fn phi_operands(function: &Function) -> usize {
    let mut arrivals = vec![0; function.blocks.len()];
    for block in &function.blocks {
        if let Exit::Jump(target) = block.exit {
            arrivals[target.index()] += 1;
        }
    }
    let is_made = |op: &Op| matches!(op, Op::NewObject | Op::NewArray(_));
    function.instructions.iter().filter(|it| is_made(&it.op)).count() * arrivals.into_iter().max().unwrap_or(0)
}
