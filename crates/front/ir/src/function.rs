//! Functions as control-flow graphs in SSA form.

use std::ops::Range;

use index_vec::IndexVec;

use crate::{BinaryOp, BlockId, Constant, Exit, FunctionIndex, Instruction, Key, Name, Op, Span, UnaryOp, Value};

#[derive(Clone, Debug)]
pub struct Function {
    /// The best name that the source gives: `parse`, `Parser.next`, `exports.load`.
    pub name: Option<Name>,
    pub kind: FunctionKind,
    pub is_async: bool,
    pub is_generator: bool,
    pub is_strict: bool,
    /// It, or a function inside it, calls `eval` directly on unknown text, so its variables may change unseen.
    pub has_direct_eval: bool,
    /// The function whose body creates it; `None` for a module's top level.
    pub parent: Option<FunctionIndex>,
    /// The instruction of that function which does. Unreachable code has none.
    pub creation: Option<Value>,
    /// The range under which a call graph lists it: see docs/manual/graph.md.
    pub span: Span,
    /// Its name or key, or else its first token, for messages.
    pub head: Span,
    /// The number of declared parameters, not counting a rest parameter.
    pub parameter_count: u32,
    /// The blocks stand in reverse postorder, and each is reachable from [`Function::ENTRY`].
    pub blocks: IndexVec<BlockId, Block>,
    /// The instructions of all blocks, in the order of the blocks.
    pub instructions: IndexVec<Value, Instruction>,
    /// The targets of the assignments whose value no path reads, though the variable is read. See docs/internals/ir.md.
    pub dead_writes: Vec<(Name, Span)>,
    /// The first statement of each run that follows a jump or an endless loop, and so has no block.
    pub dropped_code: Vec<Span>,
    /// The calls and operators that stand as statements, so that their values are thrown away. Sorted.
    pub discarded: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// A file's top level. In CommonJS, its parameters are [`crate::COMMON_JS_PARAMETERS`].
    Module,
    /// A function that is written with the `function` keyword.
    Plain,
    Arrow,
    Method,
    Getter,
    Setter,
    Constructor,
    DerivedConstructor,
    /// The instance fields of a class, or its static fields and blocks, gathered in one function.
    Initializer {
        is_static: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Block {
    pub values: Range<Value>,
    pub exit: Exit,
    /// Where an exception goes; `None` leaves the function. Inside a `try`, no local changes between
    /// the instructions of a block that may throw, so the handler's phis need one operand a block.
    pub handler: Option<BlockId>,
    /// The block lies in the `try` part of a statement with a `catch`, not only a `finally`.
    pub is_caught: bool,
    /// The nearest block that every path to this one passes; `None` for the entry.
    pub dominator: Option<BlockId>,
    /// The first statement of the source that starts in it.
    pub first_statement: Option<Span>,
    /// The expression whose truth its exit tests. A local variable has no instruction there to give the place.
    pub tested: Option<Span>,
}

impl Function {
    pub const ENTRY: BlockId = BlockId::from_raw_unchecked(0);

    pub fn op(&self, value: Value) -> &Op {
        &self.instructions[value].op
    }

    pub fn display_name(&self) -> &'static str {
        match self.name {
            _ if self.kind == FunctionKind::Module => "<module>",
            Some(name) => name.spelling(),
            None => "<anonymous>",
        }
    }

    pub fn block_of(&self, value: Value) -> BlockId {
        BlockId::new(self.blocks.raw.partition_point(|block| block.values.end <= value))
    }

    /// `value` as it was before any branch narrowed it.
    pub fn unnarrowed(&self, mut value: Value) -> Value {
        while let Op::Narrow { value: wider, .. } = *self.op(value) {
            value = wider;
        }
        value
    }

    /// The name of the method that the instruction calls.
    pub fn method_name(&self, value: Value) -> Option<&'static str> {
        let Op::Call(call) = self.op(value) else { return None };
        if let Op::Get { key: Key::Named(name), .. } = *self.op(self.unnarrowed(call.callee)) {
            Some(name.as_str())
        } else {
            None
        }
    }

    /// Whether the instruction deletes a property, or stores a literal `null` or `undefined`.
    pub fn is_clearing(&self, write: Value) -> bool {
        match *self.op(write) {
            Op::Set { value, .. } | Op::Define { value, .. } | Op::WriteCell(_, value) => {
                matches!(self.op(value), Op::Constant(Constant::Null | Constant::Undefined))
            }
            ref op => matches!(op, Op::Delete { .. }),
        }
    }

    /// If a condition asks whether some value is there, this gives that value, and the outcome for a missing one.
    pub fn presence_test(&self, condition: Value) -> Option<(Value, bool)> {
        use BinaryOp::{Equal, NotEqual, StrictEqual, StrictNotEqual};
        match *self.op(condition) {
            Op::Unary(UnaryOp::IsNullish, subject) => Some((subject, true)),
            Op::Binary(operator @ (Equal | NotEqual | StrictEqual | StrictNotEqual), left, right) => {
                let subject = |(side, other): (Value, Value)| match (self.op(side), self.op(other)) {
                    (_, Op::Constant(Constant::Null | Constant::Undefined)) => Some(side),
                    (&Op::Unary(UnaryOp::TypeOf, subject), Op::Constant(Constant::String(name))) => {
                        (name.as_str() == "undefined").then_some(subject)
                    }
                    _ => None,
                };
                Some((subject((left, right)).or(subject((right, left)))?, matches!(operator, Equal | StrictEqual)))
            }
            Op::Unary(..) | Op::Binary(..) | Op::Has { .. } | Op::HasNext(_) => None,
            _ => Some((condition, false)),
        }
    }

    /// The conditions that have had one outcome on every path to `value`, each with that outcome, nearest first.
    pub fn conditions(&self, value: Value) -> impl Iterator<Item = (Value, bool)> {
        /// Conditions further up say little, and a long chain of them would make callers quadratic.
        const NEAREST: usize = 60;
        let blocks = std::iter::successors(Some(self.block_of(value)), |&block| self.blocks[block].dominator);
        blocks.take(NEAREST).filter_map(|block| match self.blocks[self.blocks[block].dominator?].exit {
            Exit::Branch { condition, then, otherwise } if block == then || block == otherwise => {
                Some((condition, block == then))
            }
            _ => None,
        })
    }

    pub fn is_used(&self, value: Value) -> bool {
        let mut is_used = self.blocks.iter().any(|block| block.exit.operand() == Some(value));
        self.instructions
            .iter()
            .for_each(|instruction| instruction.op.for_each_operand(|operand| is_used |= operand == value));
        is_used
    }

    /// Whether a branch tests the value itself.
    pub fn branches_on(&self, value: Value) -> bool {
        self.blocks.iter().any(|block| matches!(block.exit, Exit::Branch { condition, .. } if condition == value))
    }

    /// The blocks that every path from the entry to a `return` passes, in order. Only the entry, if nothing returns.
    pub fn certain_blocks(&self) -> Vec<BlockId> {
        let common_dominator = |mut first: BlockId, mut second: BlockId| {
            while first != second {
                (first, second) =
                    (first.min(second), self.blocks[first.max(second)].dominator.unwrap_or(Function::ENTRY));
            }
            first
        };
        let returns = self.blocks.indices().filter(|&block| matches!(self.blocks[block].exit, Exit::Return(_)));
        let last = returns.reduce(common_dominator).unwrap_or(Function::ENTRY);
        let mut blocks: Vec<_> = std::iter::successors(Some(last), |&block| self.blocks[block].dominator).collect();
        blocks.reverse();
        blocks
    }

    /// Whether the instruction stands as a statement. A value under `void`, or in a variable that is not read, does
    /// not.
    pub fn is_discarded(&self, value: Value) -> bool {
        self.discarded.binary_search(&self.instructions[value].span).is_ok()
    }

    /// Whether every path to `later` passes `earlier`.
    pub fn dominates(&self, earlier: Value, later: Value) -> bool {
        let first = self.block_of(earlier);
        let blocks = std::iter::successors(Some(self.block_of(later)), |&block| self.blocks[block].dominator);
        earlier < later && blocks.take_while(|&block| block >= first).any(|block| block == first)
    }

    /// Whether `new` accepts it.
    pub fn is_constructor(&self) -> bool {
        match self.kind {
            FunctionKind::Plain => !self.is_async && !self.is_generator,
            kind => kind.is_class(),
        }
    }
}

impl FunctionKind {
    pub fn is_class(self) -> bool {
        matches!(self, FunctionKind::Constructor | FunctionKind::DerivedConstructor)
    }
}

impl Block {
    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> + use<> {
        (self.values.start.index()..self.values.end.index()).map(Value::new)
    }
}
