//! A function under construction.
//!
//! There are no labels for forward jumps. A block that is left stays open, as one of some [`Paths`],
//! until the lowering resumes them. A single path then just goes on, so no needless block is made, and
//! code that no path reaches gets no block at all.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Action, Position, Step, VariableId};
use crate::{BinaryOp, Block, BlockId, Constant, Exit, Function, Op, Span, Test, UnaryOp, Value};

pub(crate) struct Draft {
    steps: IndexVec<Value, Step>,
    blocks: IndexVec<BlockId, Block>,
    progress: IndexVec<BlockId, Progress>,
    /// The block that is being filled, or `None` in unreachable code.
    current: Option<BlockId>,
    region: Region,
    /// The variables that hold `typeof x` for certain, each with that step.
    type_names: SmallVec<[(VariableId, Value); 1]>,
}

/// What the steps of a block have done so far.
#[derive(Clone, Copy, Default)]
struct Progress {
    may_throw: bool,
    writes: bool,
}

/// Where exceptions go at the moment.
#[derive(Clone, Copy, Default, PartialEq)]
struct Region {
    handler: Option<BlockId>,
    is_caught: bool,
}

/// An open `try` part.
#[must_use]
pub(crate) struct Guard {
    outer: Region,
    handler: Option<BlockId>,
}

/// Open blocks that will go on at the same point, each perhaps with the value of an expression.
#[derive(Default)]
#[must_use]
pub(crate) struct Paths(SmallVec<[(BlockId, Option<Value>); 2]>);

/// The paths on which a test holds, and those on which it fails.
#[derive(Default)]
#[must_use]
pub(crate) struct Fork {
    pub yes: Paths,
    pub no: Paths,
}

impl Paths {
    pub fn add(&mut self, mut other: Paths) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, &mut other);
        }
        self.0.extend(other.0);
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.0.iter().filter_map(|&(_, value)| value)
    }
}

impl Fork {
    pub fn add(&mut self, other: Fork) {
        self.yes.add(other.yes);
        self.no.add(other.no);
    }

    pub fn flipped(self) -> Fork {
        Fork { yes: self.no, no: self.yes }
    }
}

impl Draft {
    pub fn new() -> Draft {
        let steps = IndexVec::with_capacity(32);
        let current = Some(Function::ENTRY);
        let mut draft = Draft {
            steps,
            blocks: index_vec![],
            progress: index_vec![],
            current,
            region: Region::default(),
            type_names: SmallVec::new(),
        };
        draft.new_block();
        draft
    }

    pub(super) fn into_parts(self) -> (IndexVec<Value, Step>, IndexVec<BlockId, Block>) {
        (self.steps, self.blocks)
    }

    pub fn is_reachable(&self) -> bool {
        self.current.is_some()
    }

    pub fn is_caught(&self) -> bool {
        self.region.is_caught
    }

    /// The operation of a step, or `None` if the step reads or writes a variable.
    pub fn op(&self, value: Value) -> Option<&Op> {
        self.steps[value].op()
    }

    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        if let Some(&Op::Constant(constant)) = self.op(value) { Some(constant) } else { None }
    }

    /// The variable that `value` was read from or written to.
    pub fn variable_of(&self, value: Value) -> Option<VariableId> {
        match self.steps[value].action {
            Action::Read(variable) | Action::Write(variable, _) | Action::Refine(variable, _) => Some(variable),
            Action::Op(_) => None,
        }
    }

    pub fn emit(&mut self, op: Op, span: Span) -> Value {
        if op.may_throw() {
            self.prepare_to_throw();
        }
        self.push(Action::Op(op), span)
    }

    pub fn read(&mut self, variable: VariableId, span: Span) -> Value {
        self.push(Action::Read(variable), span)
    }

    pub fn write(&mut self, variable: VariableId, value: Value, span: Span) -> Value {
        if let Some(block) = self.current {
            self.progress[block].writes = true;
        }
        let subject =
            |step| if let Some(&Op::Unary(UnaryOp::TypeOf, subject)) = self.op(step) { Some(subject) } else { None };
        let still = self.type_names.iter().copied().filter(|&(holder, step)| {
            holder != variable && subject(step).and_then(|it| self.variable_of(it)) != Some(variable)
        });
        // Only the entry block is sure to have run.
        let new = subject(value)
            .filter(|&it| self.current == Some(Function::ENTRY) && self.variable_of(it) != Some(variable));
        self.type_names = still.chain(new.map(|_| (variable, value))).collect();
        self.push(Action::Write(variable, value), span)
    }

    /// The `x`, if `value` is `typeof x` or a variable that holds it.
    pub fn operand_of_typeof(&self, value: Value) -> Option<Value> {
        let held = self
            .type_names
            .iter()
            .find(|&&(holder, _)| matches!(self.steps[value].action, Action::Read(read) if read == holder));
        if let Op::Unary(UnaryOp::TypeOf, subject) = *self.op(held.map_or(value, |&(_, step)| step))? {
            Some(subject)
        } else {
            None
        }
    }

    pub fn start_statement(&mut self, span: Span) {
        if let Some(block) = self.current {
            self.blocks[block].first_statement.get_or_insert(span);
        }
    }

    /// The next branch tests this expression.
    pub fn start_test(&mut self, span: Span) {
        if let Some(block) = self.current {
            self.blocks[block].tested = Some(span);
        }
    }

    /// Adds to the start of the function, wherever the lowering is now.
    pub fn emit_on_entry(&mut self, op: Op, span: Span) -> Value {
        self.steps.push(Step { action: Action::Op(op), span, position: Position::Prologue })
    }

    pub fn write_on_entry(&mut self, variable: VariableId, op: Op, span: Span) {
        let action = Action::Write(variable, self.emit_on_entry(op, span));
        self.steps.push(Step { action, span, position: Position::Prologue });
    }

    pub fn exit(&mut self, exit: Exit) {
        if let Exit::Throw(_) = exit {
            self.prepare_to_throw();
        }
        if let Some(block) = self.current.take() {
            self.blocks[block].exit = exit;
        }
    }

    pub fn leave(&mut self) -> Paths {
        Paths(self.current.take().map(|block| (block, None)).into_iter().collect())
    }

    pub fn leave_with(&mut self, value: Value) -> Paths {
        Paths(self.current.take().map(|block| (block, Some(value))).into_iter().collect())
    }

    /// Goes on where `paths` meet the current one, if there is one.
    pub fn resume(&mut self, mut paths: Paths) {
        paths.add(self.leave());
        self.current = match paths.0[..] {
            [] => None,
            [(only, _)] => Some(only),
            _ => {
                let meeting = self.new_block();
                for &(block, _) in paths.0.iter() {
                    self.blocks[block].exit = Exit::Jump(meeting);
                }
                Some(meeting)
            }
        };
    }

    /// Resumes `paths`, all of which have a value, and gives that value.
    pub fn join(&mut self, paths: Paths, span: Span) -> Value {
        let operands: SmallVec<[_; 2]> = paths.0.iter().filter_map(|&(block, value)| Some((block, value?))).collect();
        self.resume(paths);
        match operands[..] {
            [(_, only)] => only,
            _ => self.emit(Op::Phi(operands.into_boxed_slice()), span),
        }
    }

    /// Merges `paths` into one whose value is `constant`. The current path is not touched.
    pub fn carrying(&mut self, paths: Paths, constant: Constant, span: Span) -> Paths {
        let current = self.current.take();
        self.resume(paths);
        let value = self.emit(Op::Constant(constant), span);
        let merged = self.leave_with(value);
        self.current = current;
        merged
    }

    pub fn branch(&mut self, condition: Value) -> Fork {
        if !self.is_reachable() {
            return Fork::default();
        }
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.exit(Exit::Branch { condition, then, otherwise });
        let path = |block| Paths(SmallVec::from_slice(&[(block, None)]));
        Fork { yes: path(then), no: path(otherwise) }
    }

    /// Branches on `condition`, which is `test` asked of `subject`. Both paths carry the narrowed subject.
    pub fn branch_on_test(&mut self, condition: Value, subject: Value, test: Test) -> Fork {
        let mut fork = self.branch(condition);
        if let Some([yes, no]) = self.narrow(&fork, subject, test, true) {
            fork.yes.0[0].1 = Some(yes);
            fork.no.0[0].1 = Some(no);
        }
        fork
    }

    /// Notes that `test` gives `holds` for `subject` on the `yes` side of a fresh fork, and the opposite on the other.
    pub fn narrow(&mut self, fork: &Fork, subject: Value, test: Test, holds: bool) -> Option<[Value; 2]> {
        let (&[(yes, _)], &[(no, _)]) = (&fork.yes.0[..], &fork.no.0[..]) else { return None };
        let span = self.steps[subject].span;
        let [passed, failed] = if holds { [yes, no] } else { [no, yes] };
        // `prune` finds the two halves of a test by their adjacent numbers.
        let narrows = [(passed, true), (failed, false)].map(|(block, holds)| {
            (block, self.push_to(block, Action::Op(Op::Narrow { value: subject, test, holds }), span))
        });
        let [passed, failed] = narrows.map(|(block, narrow)| match self.variable_of(subject) {
            Some(variable) => self.push_to(block, Action::Refine(variable, narrow), span),
            None => narrow,
        });
        Some(if holds { [passed, failed] } else { [failed, passed] })
    }

    /// Starts a block that [`Draft::jump_back`] can come back to.
    pub fn loop_head(&mut self) -> Option<BlockId> {
        // The loop may write to them further down.
        self.type_names.clear();
        self.start_block()
    }

    pub fn jump_back(&mut self, head: Option<BlockId>) {
        if let Some(head) = head {
            self.exit(Exit::Jump(head));
        }
    }

    pub fn enter_try(&mut self, has_catch: bool) -> Guard {
        let outer = self.region;
        let handler = self.is_reachable().then(|| self.new_block());
        self.region = Region { handler, is_caught: has_catch || outer.is_caught };
        // An exception leaves a block before its end, so the block that dominates the handler must be empty.
        self.start_block();
        self.prepare_to_throw();
        self.start_block();
        Guard { outer, handler }
    }

    /// Ends a `try` part, which must have been left, and goes on in its handler. Gives what was thrown.
    pub fn enter_handler(&mut self, guard: Guard, span: Span) -> Value {
        self.region = guard.outer;
        self.current = guard.handler;
        self.emit(Op::Caught, span)
    }

    /// A block gets its handler from the first step that may throw. The handler sees the variables as
    /// they are at the start of the block, so no such step may follow a write.
    fn prepare_to_throw(&mut self) {
        let Some(mut id) = self.current else { return };
        let (block, progress) = (&self.blocks[id], self.progress[id]);
        let region = Region { handler: block.handler, is_caught: block.is_caught };
        if (progress.may_throw && region != self.region) || (progress.writes && self.region.handler.is_some()) {
            id = self.start_block().unwrap_or(id);
        }
        self.progress[id].may_throw = true;
        self.blocks[id].handler = self.region.handler;
        self.blocks[id].is_caught = self.region.is_caught;
    }

    fn start_block(&mut self) -> Option<BlockId> {
        let block = self.is_reachable().then(|| self.new_block())?;
        self.exit(Exit::Jump(block));
        self.current = Some(block);
        self.current
    }

    fn new_block(&mut self) -> BlockId {
        let id = self.progress.push(Progress::default());
        let (values, is_caught) = (Value::new(0)..Value::new(0), self.region.is_caught);
        self.blocks.push(Block {
            values,
            exit: Exit::Jump(id),
            handler: None,
            is_caught,
            dominator: None,
            first_statement: None,
            tested: None,
        })
    }

    fn push(&mut self, action: Action, span: Span) -> Value {
        let position = self.current.map_or(Position::Unreachable, Position::In);
        self.steps.push(Step { action, span, position })
    }

    fn push_to(&mut self, block: BlockId, action: Action, span: Span) -> Value {
        self.steps.push(Step { action, span, position: Position::In(block) })
    }
}

impl Op {
    /// Creating a function counts too, so that it shows whether it stands in a `try`.
    fn may_throw(&self) -> bool {
        !matches!(
            self,
            Op::Constant(_)
                | Op::Phi(_)
                | Op::Narrow { .. }
                | Op::Caught
                | Op::Unary(UnaryOp::Not | UnaryOp::TypeOf | UnaryOp::IsNullish, _)
                | Op::Binary(BinaryOp::StrictEqual | BinaryOp::StrictNotEqual, ..)
        )
    }
}
