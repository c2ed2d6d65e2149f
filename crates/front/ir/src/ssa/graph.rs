//! Block order and dominance.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Action, Body, Position};
use crate::{Block, BlockId, Exit, Function, Op};

pub(super) type BlockList = SmallVec<[BlockId; 4]>;

/// What follows from blocks that are in reverse postorder and know their dominators.
pub(crate) struct Graph {
    /// The items stand in ascending order.
    pub predecessors: IndexVec<BlockId, BlockList>,
    /// The places of a block and of all that it dominates, in a preorder walk of the dominator tree.
    subtrees: IndexVec<BlockId, Range<u32>>,
}

impl Graph {
    pub fn new(blocks: &IndexVec<BlockId, Block>) -> Graph {
        let mut predecessors = index_vec![BlockList::new(); blocks.len()];
        for (id, block) in blocks.iter_enumerated() {
            for successor in block.successors() {
                predecessors[successor].push(id);
            }
        }
        let mut sizes = index_vec![1; blocks.len()];
        for (id, block) in blocks.iter_enumerated().rev() {
            if let Some(dominator) = block.dominator {
                sizes[dominator] += sizes[id];
            }
        }
        // A range grows as its children take their places.
        let mut subtrees = index_vec![0..1; blocks.len()];
        for (id, block) in blocks.iter_enumerated() {
            if let Some(dominator) = block.dominator {
                let start = subtrees[dominator].end;
                subtrees[dominator].end += sizes[id];
                subtrees[id] = start..start + 1;
            }
        }
        Graph { predecessors, subtrees }
    }

    /// A block dominates itself.
    pub fn dominates(&self, upper: BlockId, lower: BlockId) -> bool {
        self.subtrees[upper].contains(&self.subtrees[lower].start)
    }

    pub(super) fn dominator_preorder(&self) -> Vec<BlockId> {
        let mut order = vec![Function::ENTRY; self.subtrees.len()];
        for (id, subtree) in self.subtrees.iter_enumerated() {
            order[subtree.start as usize] = id;
        }
        order
    }

    /// For each block, the meeting points at which its dominance ends. One that is also in the frontier of
    /// another member may be left out: iterating finds it, and cases that fall through stay linear.
    pub(super) fn frontiers(&self, blocks: &IndexVec<BlockId, Block>) -> IndexVec<BlockId, BlockList> {
        let mut frontiers = index_vec![BlockList::new(); blocks.len()];
        for (meeting, predecessors) in self.predecessors.iter_enumerated() {
            for &predecessor in predecessors {
                let mut above = Some(predecessor);
                while let Some(block) = above
                    && above != blocks[meeting].dominator
                    && !leads_to(&frontiers, block, meeting)
                {
                    frontiers[block].push(meeting);
                    above = blocks[block].dominator;
                }
            }
        }
        frontiers
    }
}

/// Frontiers are filled in ascending order, so only their last members need a look.
fn leads_to(frontiers: &IndexVec<BlockId, BlockList>, block: BlockId, meeting: BlockId) -> bool {
    frontiers[block].last().is_some_and(|&last| last == meeting || frontiers[last].last() == Some(&meeting))
}

impl Body {
    /// Renumbers the blocks in reverse postorder, and sets their dominators.
    pub(super) fn order_blocks(&mut self) {
        let order = reverse_postorder(&self.blocks);
        let mut ranks = index_vec![Function::ENTRY; self.blocks.len()];
        for (rank, &block) in order.iter_enumerated() {
            ranks[block] = rank;
        }

        self.blocks = order.iter().map(|&block| self.blocks[block].clone()).collect();
        for block in &mut self.blocks {
            block.handler = block.handler.map(|handler| ranks[handler]);
            match &mut block.exit {
                Exit::Jump(target) => *target = ranks[*target],
                Exit::Branch { then, otherwise, .. } => (*then, *otherwise) = (ranks[*then], ranks[*otherwise]),
                Exit::Return(_) | Exit::Throw(_) => {}
            }
        }
        for step in &mut self.steps {
            if let Position::In(block) = &mut step.position {
                *block = ranks[*block];
            }
            if let Action::Op(Op::Phi(operands)) = &mut step.action {
                for (block, _) in operands.iter_mut() {
                    *block = ranks[*block];
                }
                operands.sort_unstable();
            }
        }
        set_dominators(&mut self.blocks);
    }
}

/// Successors are visited last to first, which keeps the blocks close to source order.
fn reverse_postorder(blocks: &IndexVec<BlockId, Block>) -> IndexVec<BlockId, BlockId> {
    let mut order = IndexVec::with_capacity(blocks.len());
    let mut is_seen = index_vec![false; blocks.len()];
    let mut stack = vec![Function::ENTRY];
    while let Some(&block) = stack.last() {
        is_seen[block] = true;
        match blocks[block].successors().rfind(|&successor| !is_seen[successor]) {
            Some(successor) => stack.push(successor),
            None => order.extend(stack.pop()),
        }
    }
    order.reverse();
    order
}

fn set_dominators(blocks: &mut IndexVec<BlockId, Block>) {
    blocks[Function::ENTRY].dominator = None;
    if blocks.len() == 1 {
        return;
    }
    let mut edges = Vec::with_capacity(2 * blocks.len());
    for (id, block) in blocks.iter_enumerated() {
        edges.extend(block.successors().map(|successor| (id.raw(), successor.raw())));
    }
    let dominators = pellucid_fixpoint::immediate_dominators(blocks.len() as u32, &edges);
    for (block, dominator) in blocks.iter_mut().zip(dominators).skip(1) {
        block.dominator = Some(BlockId::from_raw(dominator));
    }
}
