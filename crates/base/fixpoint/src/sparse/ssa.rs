//! Places phis, and keeps each use attached to its nearest dominating definition.
//!
//! A change loosens the uses that it may affect. [`Ssa::settle`] attaches them again once all definitions are in place.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::AddressId;
use super::effects::{Effects, Link, News};
use super::index::Index;
use super::network::{CellId, Network, Place, Role, Use, UseId};
use crate::control::{Arrival, Control, Edge};
use crate::lists::{List, Lists};
use crate::{Lattice, Node, Point, ProcedureId};

/// The definitions of one address in one procedure.
enum Table {
    /// No use has looked here yet. These are the writes.
    Closed(List<CellId>),
    Open(Index<CellId>),
}

#[derive(Default)]
struct Procedure {
    /// The only way in, if that is a call.
    sole_call: Option<Point>,
    /// The procedures that were first reached from this one.
    children: List<ProcedureId>,
    uses: List<UseId>,
}

#[derive(Clone, Copy, Default)]
struct Junction {
    arrivals: List<Arrival>,
    /// The phis that are not idle, and so have an operand for each arrival.
    phis: List<(AddressId, CellId)>,
}

pub struct Ssa<V> {
    initial: V,
    network: Network<V>,
    effects: Effects,
    tables: FxHashMap<(ProcedureId, AddressId), Table>,
    procedures: IndexVec<ProcedureId, Procedure>,
    junctions: Vec<Junction>,
    writes: Lists<CellId>,
    children: Lists<ProcedureId>,
    uses: Lists<UseId>,
    arrivals: Lists<Arrival>,
    phis: Lists<(AddressId, CellId)>,
    /// The nodes that need a phi, while one table is brought up to date.
    needing_phi: Vec<Node>,
}

/// Each node has two positions in the order of the dominator tree: one for its phis and reads, one for its writes.
fn position(control: &Control, Place { point, is_after }: Place) -> u32 {
    2 * control.graph(point.procedure).dominance(point.node).discovery + u32::from(is_after)
}

/// Adds a definition to `index`, where it takes over the uses that it dominates.
fn define<V: Lattice>(control: &Control, network: &mut Network<V>, index: &mut Index<CellId>, cell: CellId) {
    let (point, is_after) = (network.cells[cell].point, network.cells[cell].role == Role::Write);
    let end = 2 * control.graph(point.procedure).dominance(point.node).exit;
    let dominated = position(control, Place { point, is_after })..end;
    if let Some(outer) = index.insert(dominated.clone(), cell) {
        network.loosen_uses_of(outer, |usage| dominated.contains(&usage.position));
    }
}

impl<V: Lattice> Ssa<V> {
    pub fn new(initial: V) -> Self {
        Ssa {
            initial,
            network: Network::new(),
            effects: Effects::default(),
            tables: FxHashMap::default(),
            procedures: IndexVec::new(),
            junctions: Vec::new(),
            writes: Lists::default(),
            children: Lists::default(),
            uses: Lists::default(),
            arrivals: Lists::default(),
            phis: Lists::default(),
            needing_phi: Vec::new(),
        }
    }

    pub fn initial(&self) -> &V {
        &self.initial
    }

    pub fn value(&self, cell: CellId) -> &V {
        &self.network.cells[cell].value
    }

    pub fn raise(&mut self, cell: CellId, value: &V) {
        self.network.raise(cell, value);
    }

    pub fn add_procedure(&mut self, control: &Control) {
        self.procedures.push(Procedure::default());
        self.junctions.resize(control.point_count(), Junction::default());
        self.effects.add_procedure();
    }

    /// `seen` is the value that the reader already knows of.
    pub fn add_read(&mut self, point: Point, address: AddressId, seen: V) -> CellId {
        let cell = self.network.add_cell(point, Role::Read, seen);
        self.add_use(address, Place::before(point), cell);
        cell
    }

    pub fn add_write(&mut self, control: &Control, point: Point, address: AddressId, value: V) -> CellId {
        let cell = self.network.add_cell(point, Role::Write, value);
        self.effects.add_write(point.procedure, address);
        match self.tables.entry((point.procedure, address)).or_insert(Table::Closed(List::default())) {
            Table::Closed(writes) => self.writes.push(writes, cell),
            Table::Open(index) => {
                define(control, &mut self.network, index, cell);
                self.needing_phi.extend(control.graph(point.procedure).frontier(point.node));
                self.place_phis(control, point.procedure, address);
            }
        }
        cell
    }

    pub fn add_edge(&mut self, control: &Control, edge: Edge) {
        // The operand for a return depends on what the callee writes, and its exit may only just have done so.
        self.effects.spread();
        let junction = &mut self.junctions[control.index(edge.to)];
        let is_first = self.arrivals.iter(junction.arrivals).next().is_none();
        self.arrivals.push(&mut junction.arrivals, edge.arrival);
        let mut phis = junction.phis;
        while let Some((address, phi)) = self.phis.pop(&mut phis) {
            self.add_operand(address, phi, edge.arrival);
        }

        let entered = edge.to.procedure;
        if edge.to.node == 0 && self.procedures[entered].sole_call.take().is_some() {
            self.loosen_imports(entered);
        }
        if let Some(call) = edge.call() {
            self.effects.add_call(call, entered);
            if is_first {
                self.procedures[entered].sole_call = Some(call);
                self.children.push(&mut self.procedures[call.procedure].children, entered);
            }
        } else if let Arrival::Return { exit, .. } = edge.arrival {
            self.effects.add_link(Link { exit, landing: edge.to });
        }
    }

    /// Works out the consequences of all that has been added, and reports the points whose reads have grown.
    pub fn settle(&mut self, control: &mut Control, read_changed: impl Fn(&mut Control, Point)) {
        self.effects.spread();
        while let Some(news) = self.effects.take_news() {
            self.take_in(control, news);
        }
        while let Some((id, usage)) = self.network.take_loose() {
            let place = self.lift(control, usage);
            let source = self.definition_at(control, place, usage.address);
            self.network.attach(id, source, position(control, place));
        }
        self.network.propagate(|point| read_changed(control, point));
    }

    fn take_in(&mut self, control: &Control, news: News) {
        match news {
            News::Returned(Link { exit, landing }, address) => {
                self.needing_phi.push(landing.node);
                self.place_phis(control, landing.procedure, address);
                if let Some(phi) = self.nearest(control, Place::before(landing), address)
                    && self.network.cells[phi].role == Role::Phi
                {
                    self.add_use(address, Place::after(exit), phi);
                }
            }
            News::WrittenBelow(call, address) => {
                if let Some(source) = self.nearest(control, Place::after(call), address) {
                    let at_call = position(control, Place::after(call));
                    self.network.loosen_uses_of(source, |usage| usage.position == at_call && usage.place.point != call);
                }
            }
        }
    }

    /// Loosens the uses that were lifted through the entry of `procedure`, which now has a second way in.
    fn loosen_imports(&mut self, procedure: ProcedureId) {
        let mut stack = vec![procedure];
        while let Some(procedure) = stack.pop() {
            let Procedure { children, uses, .. } = self.procedures[procedure];
            for id in self.uses.iter(uses) {
                self.network.loosen_if_imported(id);
            }
            stack.extend(self.children.iter(children).filter(|&child| self.procedures[child].sole_call.is_some()));
        }
    }

    fn add_use(&mut self, address: AddressId, place: Place, target: CellId) {
        let id = self.network.add_use(address, place, target);
        self.uses.push(&mut self.procedures[place.point.procedure].uses, id);
    }

    fn add_operand(&mut self, address: AddressId, phi: CellId, arrival: Arrival) {
        let from = match arrival {
            Arrival::Start => return self.network.raise(phi, &self.initial),
            Arrival::From(from) => from,
            Arrival::Return { exit, .. } if self.effects.writes(exit.procedure, address) => exit,
            Arrival::Return { call, .. } => call,
        };
        self.add_use(address, Place::after(from), phi);
    }

    /// Moves a use out of the procedures in which its address can only have the value it had at their one call.
    fn lift(&self, control: &Control, Use { mut place, address, target, .. }: Use) -> Place {
        let target = &self.network.cells[target];
        let enters_writer =
            target.role == Role::Phi && target.point.node == 0 && self.effects.writes(target.point.procedure, address);
        let is_untouched = |Point { procedure, node }| {
            if enters_writer {
                // If the call at `node` is all that writes the address, only a loop could bring that back to `node`.
                self.effects.writes_by_one_call(procedure, address) && !control.graph(procedure).may_repeat(node)
            } else {
                !self.effects.writes(procedure, address)
            }
        };
        while let Some(call) = self.procedures[place.point.procedure].sole_call
            && is_untouched(place.point)
        {
            place = Place::after(call);
        }
        place
    }

    /// The definition that supplies `address` at `place`, made ready for use.
    fn definition_at(&mut self, control: &Control, place: Place, address: AddressId) -> CellId {
        let cell = self.nearest(control, place, address).unwrap_or_else(|| {
            self.open_table(control, place.point.procedure, address);
            self.nearest(control, place, address).expect("the phi at the entry dominates everything")
        });
        if self.network.cells[cell].role == Role::IdlePhi {
            self.network.cells[cell].role = Role::Phi;
            let junction = &mut self.junctions[control.index(self.network.cells[cell].point)];
            self.phis.push(&mut junction.phis, (address, cell));
            let mut arrivals = junction.arrivals;
            while let Some(arrival) = self.arrivals.pop(&mut arrivals) {
                self.add_operand(address, cell, arrival);
            }
        }
        cell
    }

    /// The nearest definition of `address` that reaches `place`. The answer is `None` unless the table is open.
    fn nearest(&self, control: &Control, place: Place, address: AddressId) -> Option<CellId> {
        match self.tables.get(&(place.point.procedure, address))? {
            Table::Open(index) => index.nearest(position(control, place)),
            Table::Closed(_) => None,
        }
    }

    fn open_table(&mut self, control: &Control, procedure: ProcedureId, address: AddressId) {
        let mut index = Index::default();
        if let Some(&Table::Closed(writes)) = self.tables.get(&(procedure, address)) {
            // Oldest first is about ascending, where an insertion has no inner definitions to look through.
            let mut writes: SmallVec<[CellId; 8]> = self.writes.iter(writes).collect();
            while let Some(cell) = writes.pop() {
                define(control, &mut self.network, &mut index, cell);
                self.needing_phi.extend(control.graph(procedure).frontier(self.network.cells[cell].point.node));
            }
        }
        self.tables.insert((procedure, address), Table::Open(index));
        self.needing_phi.extend(self.effects.watch(procedure, address).map(|landing| landing.node));
        self.needing_phi.push(0);
        self.place_phis(control, procedure, address);
    }

    /// Puts phis at the nodes of `needing_phi` and at their iterated dominance frontier.
    fn place_phis(&mut self, control: &Control, procedure: ProcedureId, address: AddressId) {
        let Some(Table::Open(index)) = self.tables.get_mut(&(procedure, address)) else {
            unreachable!("only open tables have phis");
        };
        while let Some(node) = self.needing_phi.pop() {
            let point = Point { procedure, node };
            let nearest = index.nearest(position(control, Place::before(point)));
            if nearest.is_none_or(|cell| self.network.cells[cell].point != point) {
                let phi = self.network.add_cell(point, Role::IdlePhi, V::bottom());
                define(control, &mut self.network, index, phi);
                self.needing_phi.extend(control.graph(procedure).frontier(node));
            }
        }
    }
}
