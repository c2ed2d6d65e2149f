//! The sparse solver: values travel from definitions to uses, and no node holds a state.
//!
//! It follows "Sparse Dataflow Analysis with Pointers and Reachability" by Madsen and Møller, with more laziness.
//!
//! A *definition* of an address is a write or a *phi*, which joins the values that arrive at a node. A *use* is a read
//! or one operand of a phi. With phis at the iterated dominance frontier of every write, the value at a use is that of
//! the nearest definition that dominates it. Pointers hide who defines what, so all of this is built while solving:
//!
//! ```text
//! 1: *p = 1
//! 2: while c {
//! 3:     print(*p)
//! 4:     *p = 2
//!    }
//! ```
//!
//! Say `p` points to `a`. Node 1 defines `a`, and the read at 3 attaches to that definition. Then node 4 turns out to
//! define `a` too, which puts a phi at 2. The phi takes over the uses that it dominates, and since it now has a use, it
//! gets an operand for each edge that has been taken: one attaches to node 1, the other to node 4. Its value is
//! `{1, 2}`, so node 3 is visited again, and no other. An edge that is never taken never gives an operand.
//!
//! Calls add two kinds of phi. The one at an entry has an operand at each caller. The one at a landing has an operand
//! at the callee's exit, and exists only for addresses that the callee writes ([`effects`]).
//!
//! Four things are put off for as long as possible:
//!
//! - A read of an address that nothing has written is only noted. Its value is the initial one.
//! - A procedure's definitions of an address are only indexed, and given phis, once a use looks there ([`ssa`]).
//! - A phi has no operands until something uses it.
//! - A use passes straight through a procedure that has one caller and cannot have written the address yet.
//!
//! Each is caught up with when a later discovery calls for it. Values never shrink: a use that moves to a nearer
//! definition keeps what it had, which is right because the path that brought it is still there.

mod effects;
mod index;
mod network;
mod ssa;

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::{Control, Transfer};
use crate::lists::{List, Lists};
use crate::{Graph, Lattice, Node, Point, ProcedureId, Solver};
use network::CellId;
use ssa::Ssa;

index_vec::define_index_type! {
    struct AddressId = u32;
}

#[derive(Default)]
struct Address {
    /// Whether any write has taken effect.
    is_written: bool,
    /// Who has read it while that was not so.
    early_readers: List<Point>,
    /// The position of this address among the writes of the transfer in progress.
    pending: Option<u32>,
}

struct PendingWrite<V> {
    address: AddressId,
    value: V,
    /// The definition that an earlier visit made.
    cell: Option<CellId>,
}

pub struct Sparse<A, V> {
    control: Control,
    ssa: Ssa<V>,
    ids: FxHashMap<A, AddressId>,
    addresses: IndexVec<AddressId, Address>,
    early_readers: Lists<Point>,
    /// Keeps repeated visits from growing `early_readers`. First visits, by far the most, do without.
    repeated_early_reads: FxHashSet<(Point, AddressId)>,
    reads: FxHashMap<(Point, AddressId), CellId>,
    /// What each point defines.
    writes_at: Vec<List<(AddressId, CellId)>>,
    writes: Lists<(AddressId, CellId)>,
    pending: Vec<PendingWrite<V>>,
}

impl<A: Copy + Eq + Hash, V: Lattice> Sparse<A, V> {
    /// `initial` is what every address holds at the entry of a root.
    pub fn new(initial: V) -> Self {
        Sparse {
            control: Control::default(),
            ssa: Ssa::new(initial),
            ids: FxHashMap::default(),
            addresses: IndexVec::new(),
            early_readers: Lists::default(),
            repeated_early_reads: FxHashSet::default(),
            reads: FxHashMap::default(),
            writes_at: Vec::new(),
            writes: Lists::default(),
            pending: Vec::new(),
        }
    }

    fn intern(&mut self, address: A) -> AddressId {
        *self.ids.entry(address).or_insert_with(|| self.addresses.push(Address::default()))
    }

    /// The value before the node of `transfer`, which is visited again when that changes.
    fn read_before(&mut self, transfer: Transfer, address: AddressId) -> &V {
        let (point, record) = (transfer.point, &mut self.addresses[address]);
        if !record.is_written {
            if transfer.is_first || self.repeated_early_reads.insert((point, address)) {
                self.early_readers.push(&mut record.early_readers, point);
            }
            return self.ssa.initial();
        }
        let cell = *self.reads.entry((point, address)).or_insert_with(|| {
            let cell = self.ssa.add_read(point, address, V::bottom());
            // A new use changes no read but its own, whose value is about to be seen.
            self.ssa.settle(&mut self.control, |_, _| {});
            cell
        });
        self.ssa.value(cell)
    }

    /// Pairs the pending writes with those of earlier visits. Where one side has none, the old value gets through.
    fn match_earlier_writes(&mut self, transfer: Transfer) {
        let mut earlier = self.writes_at[self.control.index(transfer.point)];
        while let Some((address, cell)) = self.writes.pop(&mut earlier) {
            if let Some(index) = self.addresses[address].pending {
                self.pending[index as usize].cell = Some(cell);
            } else {
                let value = self.read_before(transfer, address).clone();
                self.pending.push(PendingWrite { address, value, cell: Some(cell) });
            }
        }
        for index in 0..self.pending.len() {
            if let PendingWrite { address, cell: None, .. } = self.pending[index] {
                let before = self.read_before(transfer, address).clone();
                self.pending[index].value.join_with(&before);
            }
        }
    }

    fn commit_write(&mut self, point: Point, PendingWrite { address, value, cell }: PendingWrite<V>) {
        if let Some(cell) = cell {
            return self.ssa.raise(cell, &value);
        }
        let cell = self.ssa.add_write(&self.control, point, address, value);
        self.writes.push(&mut self.writes_at[self.control.index(point)], (address, cell));

        let record = &mut self.addresses[address];
        record.is_written = true;
        for reader in self.early_readers.iter(std::mem::take(&mut record.early_readers)) {
            if let Entry::Vacant(entry) = self.reads.entry((reader, address)) {
                entry.insert(self.ssa.add_read(reader, address, self.ssa.initial().clone()));
            }
        }
    }

    fn end_transfer(&mut self, transfer: Transfer) {
        if transfer.completes && transfer.completed_before {
            self.match_earlier_writes(transfer);
        }
        while let Some(write) = self.pending.pop() {
            self.addresses[write.address].pending = None;
            if transfer.completes {
                self.commit_write(transfer.point, write);
            }
        }
        while let Some(edge) = self.control.open_next() {
            self.ssa.add_edge(&self.control, edge);
        }
        self.ssa.settle(&mut self.control, Control::schedule);
    }
}

impl<A: Copy + Eq + Hash, V: Lattice> Solver<A, V> for Sparse<A, V> {
    fn add_procedure(&mut self, graph: Arc<Graph>) -> ProcedureId {
        let procedure = self.control.add_procedure(graph);
        self.writes_at.resize(self.control.point_count(), List::default());
        self.ssa.add_procedure(&self.control);
        procedure
    }

    fn start(&mut self, procedure: ProcedureId) {
        if let Some(edge) = self.control.start(procedure) {
            self.ssa.add_edge(&self.control, edge);
            self.ssa.settle(&mut self.control, Control::schedule);
        }
    }

    fn next(&mut self) -> Option<Point> {
        if let Some(transfer) = self.control.end_transfer() {
            self.end_transfer(transfer);
        }
        self.control.begin_transfer()
    }

    fn read(&mut self, address: A) -> V {
        let (transfer, address) = (*self.control.current(), self.intern(address));
        match self.addresses[address].pending {
            Some(index) => self.pending[index as usize].value.clone(),
            None => self.read_before(transfer, address).clone(),
        }
    }

    fn write(&mut self, address: A, value: V) {
        let address = self.intern(address);
        match &mut self.addresses[address].pending {
            Some(index) => self.pending[*index as usize].value = value,
            index @ None => {
                *index = Some(self.pending.len() as u32);
                self.pending.push(PendingWrite { address, value, cell: None });
            }
        }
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
