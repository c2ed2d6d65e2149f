//! The order of visits: that of the program with each procedure inlined at its first call.
//!
//! So a callee is finished before its caller goes on, and two callees that both need another look get it in the order
//! in which they run. Each procedure has a queue, which holds its waiting nodes and the callees with waiting nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Node, Point, ProcedureId};

/// A call comes before the callees inlined at it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Node(Node),
    Callee(ProcedureId),
}

#[derive(Default)]
struct Queue {
    /// The items are ordered by the rank of their node, or of their call.
    items: BinaryHeap<Reverse<(u32, Item)>>,
    /// The first caller and the rank of its call. A root has none.
    parent: Option<(ProcedureId, u32)>,
    depth: usize,
    /// Whether the parent's queue, or that of the roots, holds this procedure.
    is_listed: bool,
}

#[derive(Default)]
pub struct Worklist {
    queues: index_vec::IndexVec<ProcedureId, Queue>,
    roots: BinaryHeap<Reverse<ProcedureId>>,
    /// The descent from a root that the last `pop` made, as far as each procedure is still first in its parent's queue.
    path: Vec<ProcedureId>,
}

impl Worklist {
    pub fn add_procedure(&mut self) {
        self.queues.push(Queue::default());
    }

    /// Must come before the first `push` to `callee`.
    pub fn inline(&mut self, callee: ProcedureId, caller: ProcedureId, rank: u32) {
        self.queues[callee].parent = Some((caller, rank));
        self.queues[callee].depth = self.queues[caller].depth + 1;
    }

    pub fn push(&mut self, point: Point, rank: u32) {
        let (mut procedure, mut entry) = (point.procedure, (rank, Item::Node(point.node)));
        loop {
            let queue = &mut self.queues[procedure];
            queue.items.push(Reverse(entry));
            if std::mem::replace(&mut queue.is_listed, true) {
                if self.path.get(queue.depth) == Some(&procedure) {
                    self.path.truncate(queue.depth + 1);
                }
                return;
            }
            let Some((caller, rank)) = queue.parent else {
                self.roots.push(Reverse(procedure));
                self.path.clear();
                return;
            };
            (procedure, entry) = (caller, (rank, Item::Callee(procedure)));
        }
    }

    pub fn pop(&mut self) -> Option<Point> {
        loop {
            let Some(&procedure) = self.path.last() else {
                self.path.push(self.roots.peek()?.0);
                continue;
            };
            let queue = &mut self.queues[procedure];
            match queue.items.peek() {
                Some(&Reverse((_, Item::Node(node)))) => {
                    queue.items.pop();
                    return Some(Point { procedure, node });
                }
                Some(&Reverse((_, Item::Callee(callee)))) => self.path.push(callee),
                None => {
                    queue.is_listed = false;
                    self.path.pop();
                    match self.path.last() {
                        Some(&caller) => _ = self.queues[caller].items.pop(),
                        None => _ = self.roots.pop(),
                    }
                }
            }
        }
    }
}
