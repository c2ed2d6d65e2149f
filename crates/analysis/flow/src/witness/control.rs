//! The shape of a function's control flow, as a backward search needs it.
//!
//! Blocks are numbered in reverse postorder. So an edge to a lower number closes a loop, and every path from a block's
//! dominator to the block stays between their numbers.

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use pellucid_ir::{BlockId, Exit, Function};
use smallvec::SmallVec;

pub(super) struct Control<'a> {
    function: &'a Function,
    /// These leave out back edges and exceptions.
    predecessors: IndexVec<BlockId, SmallVec<[BlockId; 2]>>,
    /// For the header of a loop, the last block that jumps back to it.
    loop_ends: IndexVec<BlockId, Option<BlockId>>,
    has_loops: bool,
    handlers: FixedBitSet,
    /// The blocks with a call that never returns.
    dead_ends: FixedBitSet,
    inevitable: IndexVec<BlockId, Option<bool>>,
}

/// How control gets to the start of a block.
pub(super) enum Arrival {
    Entry,
    From(BlockId),
    /// From one of several blocks.
    Join,
    /// From before a loop, or from its body, which ends with this block.
    Loop(BlockId),
    Exception,
}

impl<'a> Control<'a> {
    pub fn new(function: &'a Function, dead_ends: FixedBitSet) -> Control<'a> {
        let count = function.blocks.len();
        let mut control = Control {
            function,
            predecessors: index_vec![SmallVec::new(); count],
            loop_ends: index_vec![None; count],
            has_loops: false,
            handlers: FixedBitSet::with_capacity(count),
            dead_ends,
            inevitable: index_vec![None; count],
        };
        for (id, block) in function.blocks.iter_enumerated() {
            control.handlers.extend(block.handler.map(BlockId::index));
            for target in block.exit.successors() {
                if target > id {
                    control.predecessors[target].push(id);
                } else {
                    (control.loop_ends[target], control.has_loops) = (Some(id), true);
                }
            }
        }
        control
    }

    pub fn arrival(&self, block: BlockId) -> Arrival {
        match (&self.predecessors[block][..], self.loop_ends[block]) {
            _ if self.handlers.contains(block.index()) => Arrival::Exception,
            (_, Some(end)) => Arrival::Loop(end),
            ([], _) => Arrival::Entry,
            (&[only], _) => Arrival::From(only),
            _ => Arrival::Join,
        }
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block]
    }

    pub fn dominator(&self, block: BlockId) -> BlockId {
        self.function.blocks[block].dominator.unwrap_or(Function::ENTRY)
    }

    pub fn dominates(&self, above: BlockId, mut block: BlockId) -> bool {
        while block > above {
            block = self.dominator(block);
        }
        block == above
    }

    pub fn has_loops(&self) -> bool {
        self.has_loops
    }

    pub fn is_dead_end(&self, block: BlockId) -> bool {
        self.dead_ends.contains(block.index())
    }

    /// Whether control gets from the dominator of `join` to `join`, whichever branches it takes. Loops are taken to
    /// end.
    pub fn is_inevitable(&mut self, join: BlockId) -> bool {
        if let Some(known) = self.inevitable[join] {
            return known;
        }
        let start = self.dominator(join);
        let mut reached = FixedBitSet::with_capacity(join.index() - start.index() + 1);
        reached.insert(0);
        let stays = (start.index()..join.index()).map(BlockId::new).all(|block| {
            if !reached.contains(block.index() - start.index()) {
                return true;
            }
            let exit = self.function.blocks[block].exit;
            !matches!(exit, Exit::Return(_) | Exit::Throw(_))
                && !self.is_dead_end(block)
                && exit.successors().all(|target| {
                    let is_inside = (start..=join).contains(&target);
                    reached.extend(is_inside.then(|| target.index() - start.index()));
                    is_inside
                })
        });
        *self.inevitable[join].insert(stays)
    }

    pub fn leads_to(&self, first: BlockId, last: BlockId) -> bool {
        first <= last && self.descendants(first, last).contains(last.index())
    }

    /// The blocks up to `last` that `first` leads to without going round a loop, `first` included.
    pub fn descendants(&self, first: BlockId, last: BlockId) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.function.blocks.len());
        reached.insert(first.index());
        for block in (first.index() + 1..=last.index()).map(BlockId::new) {
            let follows = |from: &BlockId| reached.contains(from.index()) && !self.is_dead_end(*from);
            reached.set(block.index(), self.predecessors[block].iter().any(follows));
        }
        reached
    }
}
