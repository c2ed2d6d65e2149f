//! The small part of JavaScript that models are written in. Expressions and statements are one kind of tree, so that
//! one rewrite serves both.

pub mod flows;
mod literal;
mod machine;
mod names;
mod print;
mod run;

pub use literal::{describe_call, describe_outcome};
pub use machine::{Machine, Run, Stop};
pub use print::print;
pub use run::arithmetic;
use ustr::Ustr;

use crate::value::Value;

/// `this` is the first. The parameters and the rest parameter follow.
pub type Variable = usize;

/// The comments name the parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Constant(Value),
    Variable(Variable),
    ArgumentCount,
    /// An expression, or a list of statements, that the search is to fill in.
    Open(usize),

    Not,
    IsNullish,
    IsArray,
    IsType(&'static str),
    Floor,
    Trunc,
    Abs,
    Keys,
    /// Its part is the length.
    NewArray,

    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
    /// Position, length: a negative position counts from the end.
    Wrap,
    /// Like `Wrap`, but the result is kept within the length.
    Clamp,
    Less,
    AtMost,
    Equal,
    /// `Object.is`.
    Same,
    And,
    Or,
    Coalesce,
    /// Condition, then, else.
    Choice,

    /// Its parts are the object and the key.
    Get,
    Has,
    HasOwn,
    /// `object[key] ??= []`.
    Ensure,
    /// Its parts are the array and the value.
    Includes,
    Array,
    /// Keys and values in turn.
    Object,
    /// Callee, `this`, arguments.
    Call,

    Block,
    Assign(Variable),
    /// Its parts are the object, the key and the value.
    Set,
    Delete,
    /// Its parts are the array and the value.
    Push,
    Unshift,
    /// `array.length++`, which leaves a hole.
    Skip,
    /// Condition, block, block.
    If,
    /// Start, bound, block. Going up, it stops before the bound; going down, after it.
    For {
        index: Variable,
        stride: i32,
    },
    /// Its parts are the array and the block.
    ForOf(Variable),
    Break,
    Return,
    /// The class and the message.
    Throw(Ustr, Ustr),
}

impl Op {
    pub fn assigned(self) -> Option<Variable> {
        match self {
            Op::Assign(variable) | Op::For { index: variable, .. } | Op::ForOf(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn is_loop(self) -> bool {
        matches!(self, Op::For { .. } | Op::ForOf(_))
    }

    pub fn of<const N: usize>(self, parts: [Node; N]) -> Node {
        Node { op: self, parts: parts.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub op: Op,
    pub parts: Vec<Node>,
}

pub fn constant(value: impl Into<Value>) -> Node {
    Op::Constant(value.into()).of([])
}

pub fn variable(variable: Variable) -> Node {
    Op::Variable(variable).of([])
}

pub fn block(statements: Vec<Node>) -> Node {
    Node { op: Op::Block, parts: statements }
}

pub fn when(condition: Node, statements: Vec<Node>) -> Node {
    Op::If.of([condition, block(statements), block(Vec::new())])
}

pub fn length_of(array: Node) -> Node {
    Op::Get.of([array, constant("length")])
}

impl Node {
    pub fn size(&self) -> usize {
        1 + self.parts.iter().map(Node::size).sum::<usize>()
    }

    /// This node and all nodes in it, in the order of the text.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let mut stack = vec![self];
        std::iter::from_fn(move || stack.pop().inspect(|node| stack.extend(node.parts.iter().rev())))
    }

    /// The node at that position of [`Node::nodes`].
    pub fn nth_mut(&mut self, position: usize) -> &mut Node {
        let mut left = position;
        let found = self.parts.iter().position(|part| {
            let size = part.size();
            (1..=size).contains(&left) || {
                left = left.saturating_sub(size);
                false
            }
        });
        match found {
            Some(index) => self.parts[index].nth_mut(left - 1),
            None => self,
        }
    }

    pub fn has(&self, is_sought: impl Fn(Op) -> bool) -> bool {
        self.nodes().any(|node| is_sought(node.op))
    }

    pub fn reads(&self, variable: Variable) -> usize {
        self.nodes().filter(|node| node.op == Op::Variable(variable)).count()
    }

    pub fn writes(&self, variable: Variable) -> usize {
        self.nodes().filter(|node| node.op.assigned() == Some(variable)).count()
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.has(|op| op == Op::Variable(variable) || op.assigned() == Some(variable))
    }

    pub fn replace(&mut self, old: &Node, new: &Node) {
        if self == old {
            self.clone_from(new);
        } else {
            for part in &mut self.parts {
                part.replace(old, new);
            }
        }
    }

    /// A copy in which nothing is open, and no block stands directly in a block.
    pub fn filled(&self, fills: &[Node]) -> Node {
        if let Op::Open(index) = self.op {
            return fills[index].filled(fills);
        }
        let parts = self.parts.iter().map(|part| part.filled(fills));
        let spread = |part: Node| if self.op == Op::Block && part.op == Op::Block { part.parts } else { vec![part] };
        Node { op: self.op, parts: parts.flat_map(spread).collect() }
    }

    pub fn negated(mut self) -> Node {
        if self.op == Op::Not { self.parts.remove(0) } else { Op::Not.of([self]) }
    }
}
