//! What the solvers share: which points and edges are reachable, and which point comes next.

use std::collections::VecDeque;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::lists::{List, Lists};
use crate::worklist::Worklist;
use crate::{Graph, Node, Point, ProcedureId};

/// A way in which control gets to a point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Arrival {
    /// Control arrives at the entry of a root procedure.
    Start,
    /// Control arrives from a predecessor or, at an entry, from a call.
    From(Point),
    /// Control returns from the callee's `exit` to the node that follows `call`.
    Return { call: Point, exit: Point },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub arrival: Arrival,
    pub to: Point,
}

#[derive(Clone, Copy)]
pub struct Transfer {
    pub point: Point,
    /// Whether its writes take effect.
    pub completes: bool,
    pub is_first: bool,
    pub completed_before: bool,
}

#[derive(Clone, Copy, Default)]
struct Status {
    is_reached: bool,
    is_queued: bool,
    is_visited: bool,
    is_completed: bool,
    /// The first successor taken, or 0. Most nodes take no other, and need no place in `Control::known`.
    first_successor: Node,
    /// Returns that open when this node has been visited.
    waiting: List<Edge>,
}

struct Procedure {
    graph: Arc<Graph>,
    first_index: usize,
}

#[derive(Default)]
pub struct Control {
    procedures: IndexVec<ProcedureId, Procedure>,
    statuses: Vec<Status>,
    worklist: Worklist,
    current: Option<Transfer>,
    known: FxHashSet<Edge>,
    waiting: Lists<Edge>,
    /// The edges that open when the current transfer ends. A call comes before its returns.
    opening: VecDeque<Edge>,
}

impl Control {
    pub fn add_procedure(&mut self, graph: Arc<Graph>) -> ProcedureId {
        let first_index = self.statuses.len();
        self.statuses.resize(first_index + graph.node_count(), Status::default());
        self.worklist.add_procedure();
        self.procedures.push(Procedure { graph, first_index })
    }

    pub fn graph(&self, procedure: ProcedureId) -> &Graph {
        &self.procedures[procedure].graph
    }

    pub fn point_count(&self) -> usize {
        self.statuses.len()
    }

    /// Numbers the points of all procedures, for side tables.
    pub fn index(&self, point: Point) -> usize {
        let procedure = &self.procedures[point.procedure];
        debug_assert!((point.node as usize) < procedure.graph.node_count(), "no such node: {point:?}");
        procedure.first_index + point.node as usize
    }

    fn status(&mut self, point: Point) -> &mut Status {
        let index = self.index(point);
        &mut self.statuses[index]
    }

    pub fn is_reached(&self, point: Point) -> bool {
        self.statuses[self.index(point)].is_reached
    }

    pub fn schedule(&mut self, point: Point) {
        let status = self.status(point);
        if status.is_reached && !std::mem::replace(&mut status.is_queued, true) {
            self.worklist.push(point, self.graph(point.procedure).rank(point.node));
        }
    }

    /// Returns the edge into `procedure`, unless it was a root already.
    pub fn start(&mut self, procedure: ProcedureId) -> Option<Edge> {
        let edge = Edge { arrival: Arrival::Start, to: Point::entry(procedure) };
        self.known.insert(edge).then(|| self.open(edge))
    }

    pub fn begin_transfer(&mut self) -> Option<Point> {
        let point = self.worklist.pop()?;
        let completes = self.graph(point.procedure).successors(point.node).is_empty();
        let status = self.status(point);
        status.is_queued = false;
        let (is_first, completed_before) = (!status.is_visited, status.is_completed);
        self.current = Some(Transfer { point, completes, is_first, completed_before });
        Some(point)
    }

    pub fn current(&mut self) -> &mut Transfer {
        self.current.as_mut().expect("no transfer is in progress")
    }

    pub fn continue_to(&mut self, node: Node) {
        let from = self.depart();
        let edge = Edge { arrival: Arrival::From(from), to: self.successor(from, node) };
        let first = &mut self.status(from).first_successor;
        if *first == 0 {
            *first = node;
            self.opening.push_back(edge);
        } else if *first != node && self.known.insert(edge) {
            self.opening.push_back(edge);
        }
    }

    pub fn call(&mut self, callee: ProcedureId) {
        let edge = Edge { arrival: Arrival::From(self.depart()), to: Point::entry(callee) };
        if self.known.insert(edge) {
            self.opening.push_back(edge);
        }
    }

    pub fn return_through(&mut self, callee: ProcedureId, exit: Node, landing: Node) {
        let (call, exit) = (self.depart(), Point { procedure: callee, node: exit });
        let edge = Edge { arrival: Arrival::Return { call, exit }, to: self.successor(call, landing) };
        if self.known.insert(edge) {
            self.call(callee);
            let index = self.index(exit);
            match &mut self.statuses[index] {
                Status { is_visited: true, .. } => self.opening.push_back(edge),
                Status { waiting, .. } => self.waiting.push(waiting, edge),
            }
        }
    }

    fn depart(&mut self) -> Point {
        let transfer = self.current();
        transfer.completes = true;
        transfer.point
    }

    fn successor(&self, from: Point, node: Node) -> Point {
        let successors = self.graph(from.procedure).successors(from.node);
        assert!(successors.binary_search(&node).is_ok(), "the graph has no edge from {from:?} to {node}");
        Point { node, ..from }
    }

    /// The solver then applies the writes, and drains [`open_next`](Control::open_next).
    pub fn end_transfer(&mut self) -> Option<Transfer> {
        let transfer = self.current.take()?;
        let status = self.status(transfer.point);
        status.is_visited = true;
        status.is_completed |= transfer.completes;
        let waiting = std::mem::take(&mut status.waiting);
        self.opening.extend(self.waiting.iter(waiting));
        Some(transfer)
    }

    /// Makes one more of the edges that the last transfer found reachable. Each edge comes up once.
    pub fn open_next(&mut self) -> Option<Edge> {
        self.opening.pop_front().map(|edge| self.open(edge))
    }

    fn open(&mut self, edge: Edge) -> Edge {
        if !std::mem::replace(&mut self.status(edge.to).is_reached, true) {
            if let Some(call) = edge.call() {
                self.worklist.inline(edge.to.procedure, call.procedure, self.graph(call.procedure).rank(call.node));
            }
            self.schedule(edge.to);
        }
        edge
    }
}

impl Edge {
    /// The calling point, if this edge is a call.
    pub fn call(self) -> Option<Point> {
        match self.arrival {
            Arrival::From(call) if self.to.node == 0 => Some(call),
            _ => None,
        }
    }
}
