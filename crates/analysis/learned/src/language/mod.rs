//! Rules: decision trees whose guards and actions walk over a program's tree.

mod text;
mod words;

use std::borrow::Cow;

pub use words::Vocabulary;

use crate::tree::{CONSTANTS, NodeId, ROOT, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    GoToCaller,
    GoToGlobal,
    GoToUndefined,
    GoToNull,
    GoToThis,
    DownFirst,
    Right,
    DownLast,
    Left,
    Up,
    UpUntilFunc,
    Top,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Write {
    Type,
    Value,
    Position,
    HasLeft,
    HasRight,
    HasChild,
    HasCaller,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    Move(Move),
    Write(Write),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Action(Vec<Move>),
    /// The guard has to write just the `context`.
    If {
        guard: Vec<Instruction>,
        context: Vec<String>,
        branches: Box<[Rule; 2]>,
    },
}

/// A position in a program, and the calls that have led there, the latest last.
#[derive(Clone, Copy)]
pub struct Query<'q> {
    pub tree: &'q Tree,
    pub node: NodeId,
    pub calls: &'q [NodeId],
}

/// Where a walk is, and how many calls are left in its trace.
pub type Cursor = (NodeId, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    /// The value is the one there. At the position of the query itself, it is a new object.
    Node(NodeId),
    Top,
    /// A move has led nowhere.
    Nothing,
}

/// How a rule has come to its answer.
#[derive(Default)]
pub struct Walk {
    pub nodes: Vec<NodeId>,
    /// Whether each guard has held.
    pub turns: Vec<bool>,
}

pub const MOVES: [Move; 12] = {
    use Move::*;
    [GoToCaller, GoToGlobal, GoToUndefined, GoToNull, GoToThis, DownFirst, Right, DownLast, Left, Up, UpUntilFunc, Top]
};
pub const WRITES: [Write; 7] =
    [Write::Type, Write::Value, Write::Position, Write::HasLeft, Write::HasRight, Write::HasChild, Write::HasCaller];

impl<'q> Query<'q> {
    pub fn start(&self) -> Cursor {
        (self.node, self.calls.len())
    }

    pub fn step(&self, (id, calls): Cursor, step: Move) -> Option<Cursor> {
        let (tree, node) = (self.tree, &self.tree.nodes[id]);
        let next = match step {
            Move::GoToCaller => return calls.checked_sub(1).map(|rest| (self.calls[rest], rest)),
            Move::GoToGlobal => CONSTANTS[0],
            Move::GoToUndefined => CONSTANTS[1],
            Move::GoToNull => CONSTANTS[2],
            Move::GoToThis => CONSTANTS[3],
            Move::DownFirst => *node.children.first()?,
            Move::DownLast => *node.children.last()?,
            Move::Right => tree.sibling(id, 1)?,
            Move::Left => tree.sibling(id, -1)?,
            Move::Up => node.parent?,
            Move::UpUntilFunc => tree
                .ancestors(id)
                .find(|&it| tree.nodes[it].parent.map_or(it == ROOT, |parent| tree.is_function(parent)))?,
            Move::Top => return None,
        };
        Some((next, calls))
    }

    pub fn write(&self, (id, calls): Cursor, write: Write) -> Cow<'q, str> {
        let (node, bit) = (&self.tree.nodes[id], |holds: bool| if holds { "1" } else { "0" });
        Cow::Borrowed(match write {
            Write::Type => &node.kind,
            Write::Value if node.value.is_empty() => "0",
            Write::Value => &node.value,
            Write::Position => return (node.position + 1).to_string().into(),
            Write::HasLeft => bit(node.position > 0),
            Write::HasRight => bit(self.tree.sibling(id, 1).is_some()),
            Write::HasChild => bit(!node.children.is_empty()),
            Write::HasCaller => bit(calls > 0),
        })
    }
}

impl Rule {
    pub fn top() -> Rule {
        Rule::Action(vec![Move::Top])
    }

    pub fn answer(&self, query: Query, walk: &mut Walk) -> Answer {
        let mut cursor = query.start();
        let mut go = |cursor: &mut Cursor, step| {
            let next = query.step(*cursor, step);
            *cursor = next.unwrap_or(*cursor);
            walk.nodes.push(cursor.0);
            next.is_some()
        };
        match self {
            Rule::Action(moves) => match moves.iter().find(|&&step| !go(&mut cursor, step)) {
                None => Answer::Node(cursor.0),
                Some(Move::Top) => Answer::Top,
                Some(_) => Answer::Nothing,
            },
            Rule::If { guard, context, branches } => {
                let mut written = Vec::new();
                for instruction in guard {
                    match *instruction {
                        Instruction::Write(write) => written.push(query.write(cursor, write)),
                        Instruction::Move(step) if !go(&mut cursor, step) => break,
                        Instruction::Move(_) => {}
                    }
                }
                let holds = written == *context;
                walk.turns.push(holds);
                branches[usize::from(!holds)].answer(query, walk)
            }
        }
    }

    /// The number of instructions and the number of branches.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Rule::Action(moves) => (moves.len(), 0),
            Rule::If { guard, branches, .. } => {
                branches.iter().map(Rule::size).fold((guard.len(), 1), |a, b| (a.0 + b.0, a.1 + b.1))
            }
        }
    }
}
