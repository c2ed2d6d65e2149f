//! Builds a function in pruned SSA form.
//!
//! The lowering writes a [`Draft`]: blocks whose steps are instructions, or reads and writes of
//! variables. Whether a variable needs a cell is only known once all inner functions are lowered, so
//! the draft does not say. [`Draft::finish`] then takes these steps, none of them recursive:
//!
//! 1. `graph` puts the blocks in reverse postorder and finds dominators.
//! 2. `phis` places phis on iterated dominance frontiers.
//! 3. `rename` walks the dominator tree and turns each read into the value that reaches it.
//! 4. `unread` finds the writes that reached no read.
//! 5. `prune` removes the phis that choose nothing, and the phis, narrows and constants that nobody uses.
//!
//! Steps keep their numbers until the very end. One that turns out to be another value *forwards* to it.

mod draft;
mod graph;
mod phis;
mod prune;
mod rename;
mod unread;

use index_vec::{IndexVec, index_vec};

use crate::{Block, BlockId, CellId, Function, Instruction, Op, Span, Value};
pub(crate) use draft::{Draft, Fork, Guard, Paths};
pub(crate) use graph::Graph;

index_vec::define_index_type! {
    /// A variable of the file, declared by the source or made up by the lowering.
    pub(crate) struct VariableId = u32;
}

/// How one function gets at a variable.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    /// No other function writes it, so it lives in SSA values. Writes also go to the `mirror`, for
    /// others to read. `declaration` is the span of the `undefined` that it starts with.
    Local {
        mirror: Option<CellId>,
        declaration: Span,
    },
    /// Nothing changes it while the function runs, so what a test shows holds wherever the test dominates.
    StableCell(CellId),
    Cell(CellId),
}

enum Action {
    Op(Op),
    Read(VariableId),
    /// Gives the value written.
    Write(VariableId, Value),
    /// Rebinds the variable to an [`Op::Narrow`], if it still holds the value that was tested. Gives the narrow.
    Refine(VariableId, Value),
}

#[derive(Clone, Copy)]
enum Position {
    /// The step stands before all others in the entry block.
    Prologue,
    In(BlockId),
    Unreachable,
}

struct Step {
    action: Action,
    span: Span,
    position: Position,
}

/// A function on its way from draft to SSA.
struct Body {
    steps: IndexVec<Value, Step>,
    /// What each step stands for: itself, unless it has been replaced.
    forwards: IndexVec<Value, Value>,
    blocks: IndexVec<BlockId, Block>,
}

/// What [`Draft::finish`] has found out about the steps that it was asked about.
pub(crate) struct Answers {
    pub unread_writes: Vec<(VariableId, Span)>,
    /// The instruction that the probed step has become.
    pub probed: Option<Value>,
    /// The instruction that each listed expression has become, unless it was pruned.
    pub expressions: Vec<(Value, Span)>,
}

impl Draft {
    /// `writes` are the steps to check for being unread. The value of `probed` is kept even if nothing uses it.
    pub fn finish(
        self,
        function: &mut Function,
        writes: &[Value],
        probed: Option<Value>,
        mut expressions: Vec<(Value, Span)>,
        storage: impl Fn(VariableId) -> Storage,
    ) -> Answers {
        let (steps, blocks) = self.into_parts();
        let mut body = Body { forwards: steps.indices().collect(), steps, blocks };
        body.order_blocks();
        let graph = Graph::new(&body.blocks);
        let mut layout = body.layout();
        let phis = phis::place(&mut body, &graph, &layout, &storage);
        let reads = rename::rename(&mut body, &graph, &layout, &phis, &storage);
        let unread_writes = unread::unread_writes(&body, writes, reads, &storage);
        layout = body.layout();
        prune::prune(&mut body, &mut layout, probed);
        let is_asked = probed.is_some() || !expressions.is_empty();
        let steps = layout.iter().take_while(|_| is_asked).map(|&(_, step)| step);
        let numbers: rustc_hash::FxHashMap<Value, Value> = steps.zip((0..).map(Value::new)).collect();
        let mut number = |step| numbers.get(&body.resolve(step)).copied();
        let probed = probed.and_then(&mut number);
        expressions.retain_mut(|(value, _)| number(*value).map(|new| *value = new).is_some());
        function.instructions = body.renumber(&layout);
        function.blocks = body.blocks;
        Answers { unread_writes, probed, expressions }
    }
}

impl Body {
    fn add(&mut self, op: Op, span: Span, position: Position) -> Value {
        self.forwards.push(self.steps.next_idx());
        self.steps.push(Step { action: Action::Op(op), span, position })
    }

    fn op(&self, value: Value) -> Option<&Op> {
        self.steps[value].op()
    }

    /// The value that `value` stands for in the end.
    fn resolve(&mut self, mut value: Value) -> Value {
        while self.forwards[value] != value {
            self.forwards[value] = self.forwards[self.forwards[value]];
            value = self.forwards[value];
        }
        value
    }

    /// The reachable steps with their blocks, in the order in which they will stand.
    fn layout(&self) -> Vec<(BlockId, Value)> {
        let mut keys = Vec::with_capacity(self.steps.len());
        keys.extend(self.steps.iter_enumerated().filter_map(|(value, step)| match step.position {
            Position::Prologue => Some((Function::ENTRY, false, value)),
            Position::In(block) => Some((block, !matches!(step.op(), Some(Op::Phi(_))), value)),
            Position::Unreachable => None,
        }));
        keys.sort();
        keys.into_iter().map(|(block, _, value)| (block, value)).collect()
    }

    /// Moves the instructions of `layout` out, numbered by their places in it.
    fn renumber(&mut self, layout: &[(BlockId, Value)]) -> IndexVec<Value, Instruction> {
        let mut numbers = index_vec![Value::new(0); self.steps.len()];
        for (number, &(_, value)) in layout.iter().enumerate() {
            numbers[value] = Value::new(number);
        }
        let mut instructions = IndexVec::with_capacity(layout.len());
        let mut layout = layout.iter().peekable();
        for id in self.blocks.indices() {
            let start = instructions.next_idx();
            while let Some(&(_, value)) = layout.next_if(|&&(block, _)| block == id) {
                let step = &mut self.steps[value];
                let span = step.span;
                if let Action::Op(mut op) = std::mem::replace(&mut step.action, Action::Op(Op::Unknown)) {
                    op.for_each_operand_mut(|operand| *operand = numbers[self.resolve(*operand)]);
                    instructions.push(Instruction { op, span });
                }
            }
            let mut exit = self.blocks[id].exit;
            if let Some(operand) = exit.operand_mut() {
                *operand = numbers[self.resolve(*operand)];
            }
            self.blocks[id].exit = exit;
            self.blocks[id].values = start..instructions.next_idx();
        }
        instructions
    }
}

impl Step {
    fn op(&self) -> Option<&Op> {
        match &self.action {
            Action::Op(op) => Some(op),
            Action::Read(_) | Action::Write(..) | Action::Refine(..) => None,
        }
    }
}
