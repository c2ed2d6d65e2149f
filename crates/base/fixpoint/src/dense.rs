//! The textbook solver: a whole state before each node, pushed along every reachable edge.

use std::hash::Hash;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::{Arrival, Control, Edge, Transfer};
use crate::{Graph, Lattice, Node, Point, ProcedureId, Solver};

/// An address that is missing holds the initial value.
type State<A, V> = FxHashMap<A, V>;

pub struct Dense<A, V> {
    control: Control,
    initial: V,
    points: Vec<Facts<A, V>>,
    procedures: IndexVec<ProcedureId, Procedure<A>>,
    /// The writes of the transfer in progress.
    pending: FxHashMap<A, V>,
}

struct Facts<A, V> {
    before: Option<State<A, V>>,
    /// Where the state after the node differs from `before`.
    writes: FxHashMap<A, V>,
    /// The reachable edges that carry the state after the node.
    departures: Vec<Edge>,
}

struct Procedure<A> {
    /// What it writes, itself or through calls.
    written: FxHashSet<A>,
    callers: Vec<ProcedureId>,
    returns: Vec<Edge>,
}

impl<A: Copy + Eq + Hash, V: Lattice> Dense<A, V> {
    /// `initial` is what every address holds at the entry of a root.
    pub fn new(initial: V) -> Self {
        let (points, procedures) = (Vec::new(), IndexVec::new());
        Dense { control: Control::default(), initial, points, procedures, pending: FxHashMap::default() }
    }

    fn facts(&mut self, point: Point) -> &mut Facts<A, V> {
        &mut self.points[self.control.index(point)]
    }

    fn after(&self, point: Point) -> State<A, V> {
        let facts = &self.points[self.control.index(point)];
        let mut state = facts.before.clone().unwrap_or_default();
        state.extend(facts.writes.iter().map(|(&address, value)| (address, value.clone())));
        state
    }

    /// Joins the pending writes with those of earlier visits, and returns the addresses that are new to the node.
    fn commit_writes(&mut self, transfer: Transfer) -> Vec<A> {
        let Facts { before, writes, .. } = &mut self.points[self.control.index(transfer.point)];
        let before = |address: &A| before.as_ref().and_then(|state| state.get(address)).unwrap_or(&self.initial);
        for (address, value) in writes.iter_mut() {
            value.join_with(self.pending.remove(address).as_ref().unwrap_or_else(|| before(address)));
        }
        let addresses = self.pending.keys().copied().collect();
        for (address, mut value) in self.pending.drain() {
            if transfer.completed_before {
                value.join_with(before(&address));
            }
            writes.insert(address, value);
        }
        addresses
    }

    /// Notes that `procedure` and its callers write `addresses`, and collects the returns that this changes.
    fn note_written(&mut self, procedure: ProcedureId, addresses: Vec<A>, stale: &mut Vec<Edge>) {
        let mut stack = vec![(procedure, addresses)];
        while let Some((procedure, mut addresses)) = stack.pop() {
            let procedure = &mut self.procedures[procedure];
            addresses.retain(|&address| procedure.written.insert(address));
            if !addresses.is_empty() {
                stale.extend(&procedure.returns);
                stack.extend(procedure.callers.iter().map(|&caller| (caller, addresses.clone())));
            }
        }
    }

    fn add_edge(&mut self, edge: Edge, stale: &mut Vec<Edge>) {
        match edge.arrival {
            Arrival::Start => {}
            Arrival::From(from) => self.facts(from).departures.push(edge),
            Arrival::Return { call, exit } => {
                self.facts(call).departures.push(edge);
                self.facts(exit).departures.push(edge);
                self.procedures[exit.procedure].returns.push(edge);
            }
        }
        if let Some(call) = edge.call() {
            let callee = &mut self.procedures[edge.to.procedure];
            callee.callers.push(call.procedure);
            let written = callee.written.iter().copied().collect();
            self.note_written(call.procedure, written, stale);
        }
    }

    fn flow(&mut self, edge: Edge) {
        let state = match edge.arrival {
            Arrival::Start => State::default(),
            Arrival::From(from) => self.after(from),
            Arrival::Return { call, exit } => {
                let written = &self.procedures[exit.procedure].written;
                let mut state = self.after(call);
                state.retain(|address, _| !written.contains(address));
                state.extend(self.after(exit).into_iter().filter(|(address, _)| written.contains(address)));
                state
            }
        };
        match &mut self.points[self.control.index(edge.to)].before {
            Some(before) => {
                if join_states(before, &state, &self.initial) {
                    self.control.schedule(edge.to);
                }
            }
            before @ None => *before = Some(state),
        }
    }

    fn end_transfer(&mut self, transfer: Transfer) {
        let mut stale = Vec::new();
        if transfer.completes {
            let addresses = self.commit_writes(transfer);
            self.note_written(transfer.point.procedure, addresses, &mut stale);
        }
        self.pending.clear();
        stale.extend(&self.facts(transfer.point).departures);
        while let Some(edge) = self.control.open_next() {
            self.add_edge(edge, &mut stale);
            stale.push(edge);
        }
        for edge in stale {
            self.flow(edge);
        }
    }
}

fn join_states<A: Copy + Eq + Hash, V: Lattice>(state: &mut State<A, V>, other: &State<A, V>, initial: &V) -> bool {
    let mut changed = false;
    for (&address, value) in other {
        changed |= state.entry(address).or_insert_with(|| initial.clone()).join_with(value);
    }
    if state.len() > other.len() {
        for (_, value) in state.iter_mut().filter(|(address, _)| !other.contains_key(address)) {
            changed |= value.join_with(initial);
        }
    }
    changed
}

impl<A: Copy + Eq + Hash, V: Lattice> Solver<A, V> for Dense<A, V> {
    fn add_procedure(&mut self, graph: Arc<Graph>) -> ProcedureId {
        self.procedures.push(Procedure { written: FxHashSet::default(), callers: Vec::new(), returns: Vec::new() });
        let procedure = self.control.add_procedure(graph);
        let unreached = || Facts { before: None, writes: FxHashMap::default(), departures: Vec::new() };
        self.points.resize_with(self.control.point_count(), unreached);
        procedure
    }

    fn start(&mut self, procedure: ProcedureId) {
        if let Some(edge) = self.control.start(procedure) {
            self.flow(edge);
        }
    }

    fn next(&mut self) -> Option<Point> {
        if let Some(transfer) = self.control.end_transfer() {
            self.end_transfer(transfer);
        }
        self.control.begin_transfer()
    }

    fn read(&mut self, address: A) -> V {
        let point = self.control.current().point;
        let before = self.points[self.control.index(point)].before.as_ref();
        self.pending.get(&address).or_else(|| before?.get(&address)).unwrap_or(&self.initial).clone()
    }

    fn write(&mut self, address: A, value: V) {
        self.pending.insert(address, value);
    }

    fn continue_to(&mut self, node: Node) {
        self.control.continue_to(node);
    }

    fn call(&mut self, callee: ProcedureId) {
        self.control.call(callee);
    }

    fn return_through(&mut self, callee: ProcedureId, exit: Node, landing: Node) {
        self.control.return_through(callee, exit, landing);
    }

    fn revisit(&mut self, point: Point) {
        self.control.schedule(point);
    }

    fn is_reached(&self, point: Point) -> bool {
        self.control.is_reached(point)
    }
}
