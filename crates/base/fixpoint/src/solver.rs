//! The interface that both solvers implement.

use std::hash::Hash;
use std::sync::Arc;

use crate::{Graph, Node};

/// The values held at addresses. Ascending chains must be finite.
pub trait Lattice: Clone + PartialEq {
    fn bottom() -> Self;

    /// Returns whether `self` changed.
    fn join_with(&mut self, other: &Self) -> bool;
}

index_vec::define_index_type! {
    /// One instance of a [`Graph`]. Procedures are numbered from 0 in order of creation.
    pub struct ProcedureId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Point {
    pub procedure: ProcedureId,
    pub node: Node,
}

impl Point {
    pub(crate) fn entry(procedure: ProcedureId) -> Point {
        Point { procedure, node: 0 }
    }
}

/// Finds the value of each address `A` at each reachable point.
///
/// A *transfer* is what the client does between two calls of [`next`](Solver::next). It *completes* if it continues,
/// calls or returns through a callee, or if its node has no successors. The writes of any other transfer are dropped.
///
/// Reads, writes and edges belong inside a transfer. An edge that the graph does not have is a panic.
pub trait Solver<A: Copy + Eq + Hash, V: Lattice> {
    /// May be called in the middle of a transfer.
    fn add_procedure(&mut self, graph: Arc<Graph>) -> ProcedureId;

    /// Makes `procedure` a root: at its entry, every address holds the solver's initial value.
    fn start(&mut self, procedure: ProcedureId);

    /// Ends the transfer in progress, whose writes and edges take effect now, and begins the next one.
    fn next(&mut self) -> Option<Point>;

    /// The value before the current node, or what this transfer has already written.
    fn read(&mut self, address: A) -> V;

    /// A strong update. The last write of a transfer counts, and is joined with what earlier visits of the node wrote.
    /// If some completed visit leaves the address alone, the value from before the node is joined in as well.
    fn write(&mut self, address: A, value: V);

    /// The state after the current node flows to `node`, one of its successors in the graph.
    fn continue_to(&mut self, node: Node);

    /// The state after the current node flows to the entry of `callee`.
    fn call(&mut self, callee: ProcedureId);

    /// Calls `callee`, and comes back at `landing`, a successor of the current node, once `exit` has been visited.
    ///
    /// An address that `callee` writes anywhere, itself or through further calls, has its value from after `exit`.
    /// Any other has its value from after the current node, so callers that share a callee do not mix it.
    fn return_through(&mut self, callee: ProcedureId, exit: Node, landing: Node);

    /// Schedules `point` again, if it has been reached.
    fn revisit(&mut self, point: Point);

    fn is_reached(&self, point: Point) -> bool;
}
