//! A function as a graph for the solver. A node is a stretch of a block, up to and including a call.

use std::ops::Range;
use std::sync::Arc;

use pellucid_fixpoint::{Graph, Node};
use pellucid_ir::{BlockId, Exit, Function, Op, Value};

use crate::limits;

pub(crate) struct Layout {
    pub graph: Arc<Graph>,
    pub steps: Vec<Step>,
    /// The first node of each block.
    starts: Vec<Node>,
    /// For each value, where `users` lists the nodes that must be visited again when it grows.
    user_starts: Vec<u32>,
    users: Vec<Node>,
    /// Which blocks can run more than once in one frame.
    repeats: Vec<bool>,
    /// The parameters, and `this`, that are used as they come, with no test first.
    pub relied_on: Vec<Value>,
    /// The headers of the loops that may be unrolled, each with its walk.
    pub loops: Vec<(BlockId, Value)>,
}

/// What a node does.
#[derive(Clone)]
pub(crate) enum Step {
    /// Goes on to the next node, if any.
    Pass(Option<Node>),
    /// Evaluates instructions. If it ends in a call, or jumps to a loop that may be unrolled, the next
    /// two nodes are where a throw and a return land.
    Code { block: BlockId, values: Range<usize>, is_last: bool },
}

impl Layout {
    pub fn new(function: &Function, is_model: bool, unrolled: Option<BlockId>) -> Layout {
        let repeats = repeating_blocks(function, unrolled);
        let loops = if is_model { Vec::new() } else { unrollable_loops(function) };
        let mut steps = vec![Step::Pass(None)];
        let mut starts = Vec::with_capacity(function.blocks.len());
        for (id, block) in function.blocks.iter_enumerated() {
            starts.push(steps.len() as Node);
            let mut from = block.values.start.index();
            for call in block.values().filter(|&value| matches!(function.op(value), Op::Call(_))) {
                steps.extend([
                    Step::Code { block: id, values: from..call.index() + 1, is_last: false },
                    Step::Pass(None),
                ]);
                from = call.index() + 1;
            }
            steps.push(Step::Code { block: id, values: from..block.values.end.index(), is_last: true });
            if matches!(block.exit, Exit::Jump(target) if loops.iter().any(|&(header, _)| header == target)) {
                steps.extend([Step::Pass(None), Step::Pass(None)]);
            }
        }
        let (returned, thrown) = (steps.len() as Node, steps.len() as Node + 1);
        steps.extend([Step::Pass(None), Step::Pass(None)]);

        let start = |block: BlockId| starts[block.index()];
        let mut edges = vec![(0, start(unrolled.unwrap_or(Function::ENTRY)))];
        let mut uses: Vec<(Value, Node)> = Vec::new();
        for node in 0..returned {
            let Step::Code { block: id, values, is_last } = steps[node as usize].clone() else { continue };
            let block = &function.blocks[id];
            let catcher = block.handler.map_or(thrown, start);
            for value in values.clone().map(Value::new).filter(|&value| !matches!(function.op(value), Op::Phi(_))) {
                function.op(value).for_each_operand(|operand| uses.push((operand, node)));
            }
            let targets = block.exit.successors().filter(|_| is_last).chain(block.handler);
            for target in targets {
                uses.extend(phi_moves(function, id, target).map(|(_, operand)| (operand, node)));
                if Some(target) != unrolled {
                    edges.push((node, start(target)));
                }
            }
            if !is_last {
                // The code after a call waits for its result.
                uses.push((Value::new(values.end - 1), node + 2));
                edges.extend([(node, node + 1), (node + 1, catcher), (node, node + 2)]);
                steps[node as usize + 1] = Step::Pass(Some(catcher));
                continue;
            }
            uses.extend(block.exit.operand().map(|operand| (operand, node)));
            match block.exit {
                // A model stands for any number of rounds of what it does.
                Exit::Return(_) if is_model => edges.extend([(node, returned), (node, start(Function::ENTRY))]),
                Exit::Return(_) => edges.push((node, returned)),
                Exit::Throw(_) => edges.push((node, catcher)),
                Exit::Jump(target) if loops.iter().any(|&(header, _)| header == target) => {
                    for (landing, exit) in [(node + 1, thrown), (node + 2, returned)] {
                        edges.extend([(node, landing), (landing, exit)]);
                        steps[landing as usize] = Step::Pass(Some(exit));
                    }
                }
                Exit::Jump(_) | Exit::Branch { .. } => {}
            }
        }
        steps[0] = Step::Pass(Some(edges[0].1));

        uses.sort_unstable();
        uses.dedup();
        let mut user_starts = vec![0; function.instructions.len() + 1];
        uses.iter().for_each(|(value, _)| user_starts[value.index() + 1] += 1);
        (1..user_starts.len()).for_each(|index| user_starts[index] += user_starts[index - 1]);
        let users = uses.into_iter().map(|(_, node)| node).collect();
        Layout {
            graph: Arc::new(Graph::new(steps.len() as u32, &edges)),
            steps,
            starts,
            user_starts,
            users,
            repeats,
            relied_on: relied_on(function),
            loops,
        }
    }

    pub fn start(&self, block: BlockId) -> Node {
        self.starts[block.index()]
    }

    pub fn returned(&self) -> Node {
        self.steps.len() as Node - 2
    }

    pub fn thrown(&self) -> Node {
        self.steps.len() as Node - 1
    }

    pub fn users(&self, value: Value) -> &[Node] {
        &self.users[self.user_starts[value.index()] as usize..self.user_starts[value.index() + 1] as usize]
    }

    pub fn repeats(&self, block: BlockId) -> bool {
        self.repeats[block.index()]
    }
}

fn relied_on(function: &Function) -> Vec<Value> {
    let mut inputs = Vec::new();
    let mut rely = |value: Value| {
        if matches!(function.op(value), Op::Parameter(_) | Op::This) && !inputs.contains(&value) {
            inputs.push(value);
        }
    };
    for instruction in &function.instructions {
        match instruction.op {
            Op::Get { object: value, .. } | Op::Iterate(value, _) | Op::WriteCell(_, value) => rely(value),
            Op::Set { object, value, .. } => [object, value].into_iter().for_each(&mut rely),
            Op::Define { value, .. } => rely(value),
            Op::Call(_) => instruction.op.for_each_operand(&mut rely),
            _ => {}
        }
    }
    inputs
}

/// Each phi of `to`, with its operand for the edge from `from`.
pub(crate) fn phi_moves(function: &Function, from: BlockId, to: BlockId) -> impl Iterator<Item = (Value, Value)> {
    let phis = function.blocks[to].values().map_while(|value| match function.op(value) {
        Op::Phi(operands) => Some((value, operands)),
        _ => None,
    });
    phis.filter_map(move |(phi, operands)| {
        Some((phi, operands[operands.binary_search_by_key(&from, |pair| pair.0).ok()?].1))
    })
}

/// In reverse postorder, a loop lies between its header and the last block that jumps back to it.
fn back_edges(function: &Function) -> impl Iterator<Item = (BlockId, BlockId)> {
    let blocks = function.blocks.iter_enumerated();
    blocks
        .flat_map(|(id, block)| block.successors().filter(move |&header| header <= id).map(move |header| (header, id)))
}

fn repeating_blocks(function: &Function, unrolled: Option<BlockId>) -> Vec<bool> {
    let mut ends = vec![0; function.blocks.len()];
    for (header, last) in back_edges(function).filter(|&(header, _)| Some(header) != unrolled) {
        ends[header.index()] = last.index() + 1;
    }
    let mut end = 0;
    (0..ends.len())
        .map(|block| {
            end = end.max(ends[block]);
            block < end
        })
        .collect()
}

/// The `for in` and `for of` loops that stand in no other loop and no `try`, and are entered by jumps alone.
fn unrollable_loops(function: &Function) -> Vec<(BlockId, Value)> {
    if function.instructions.len() > limits::UNROLLED_SIZE || function.is_async || function.is_generator {
        return Vec::new();
    }
    let walk_of = |(header, block): (BlockId, &pellucid_ir::Block)| {
        let Exit::Branch { condition, .. } = block.exit else { return None };
        let Op::HasNext(walk) = *function.op(condition) else { return None };
        let is_inner = back_edges(function).any(|(outer, last)| outer < header && header <= last);
        let is_plain = function.blocks.iter().all(|block| block.handler.is_none());
        (is_plain && !is_inner && walk < block.values.start).then_some((header, walk))
    };
    function.blocks.iter_enumerated().filter_map(walk_of).collect()
}
