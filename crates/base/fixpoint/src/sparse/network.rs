//! The values of definitions and reads, and the def-use edges along which they grow.

use std::collections::VecDeque;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::AddressId;
use crate::{Lattice, Point};

index_vec::define_index_type! {
    pub struct CellId = u32;
}

index_vec::define_index_type! {
    pub struct UseId = u32;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Write,
    /// A phi that nothing uses, and that therefore has no operands.
    IdlePhi,
    Phi,
    Read,
}

pub struct Cell<V> {
    pub value: V,
    pub point: Point,
    pub role: Role,
    is_dirty: bool,
    /// May include uses that have since moved.
    uses: SmallVec<[UseId; 4]>,
}

/// A position just before a node and after its phis, or else just after the node.
#[derive(Clone, Copy)]
pub struct Place {
    pub point: Point,
    pub is_after: bool,
}

impl Place {
    pub fn before(point: Point) -> Place {
        Place { point, is_after: false }
    }

    pub fn after(point: Point) -> Place {
        Place { point, is_after: true }
    }
}

/// Says that `target` includes the value of `address` at `place`.
#[derive(Clone, Copy)]
pub struct Use {
    pub address: AddressId,
    pub place: Place,
    pub target: CellId,
    /// The definition that supplies the value. A use without one is *loose*.
    source: Option<CellId>,
    /// Where the use stands in the procedure of `source`: at `place`, or at the call that leads there.
    pub position: u32,
}

pub struct Network<V> {
    pub cells: IndexVec<CellId, Cell<V>>,
    uses: IndexVec<UseId, Use>,
    loose: Vec<UseId>,
    /// The cells whose growth has not been passed on.
    dirty: VecDeque<CellId>,
}

impl<V: Lattice> Network<V> {
    pub fn new() -> Self {
        Network { cells: IndexVec::new(), uses: IndexVec::new(), loose: Vec::new(), dirty: VecDeque::new() }
    }

    pub fn add_cell(&mut self, point: Point, role: Role, value: V) -> CellId {
        self.cells.push(Cell { value, point, role, is_dirty: false, uses: SmallVec::new() })
    }

    /// The new use is loose.
    pub fn add_use(&mut self, address: AddressId, place: Place, target: CellId) -> UseId {
        let id = self.uses.push(Use { address, place, target, source: None, position: 0 });
        self.loose.push(id);
        id
    }

    /// The caller must attach the use that it gets.
    pub fn take_loose(&mut self) -> Option<(UseId, Use)> {
        self.loose.pop().map(|id| (id, self.uses[id]))
    }

    pub fn attach(&mut self, id: UseId, source: CellId, position: u32) {
        self.uses[id] = Use { source: Some(source), position, ..self.uses[id] };
        self.cells[source].uses.push(id);
        self.deliver(source, self.uses[id].target);
    }

    /// Loosens the uses of `source` for which it may no longer be the nearest definition.
    pub fn loosen_uses_of(&mut self, source: CellId, is_affected: impl Fn(&Use) -> bool) {
        self.cells[source].uses.retain(|&mut id| {
            let usage = &mut self.uses[id];
            if usage.source == Some(source) && is_affected(usage) {
                usage.source = None;
                self.loose.push(id);
            }
            usage.source == Some(source)
        });
    }

    /// Loosens a use if its definition is in another procedure.
    pub fn loosen_if_imported(&mut self, id: UseId) {
        let usage = &mut self.uses[id];
        if usage.source.take_if(|source| self.cells[*source].point.procedure != usage.place.point.procedure).is_some() {
            self.loose.push(id);
        }
    }

    pub fn raise(&mut self, cell: CellId, value: &V) {
        if self.cells[cell].value.join_with(value) {
            self.mark_dirty(cell);
        }
    }

    fn deliver(&mut self, source: CellId, target: CellId) {
        // In a loop a phi may be its own operand, which adds nothing.
        if let Ok([from, to]) = self.cells.raw.get_disjoint_mut([source.index(), target.index()])
            && to.value.join_with(&from.value)
        {
            self.mark_dirty(target);
        }
    }

    fn mark_dirty(&mut self, cell: CellId) {
        if !std::mem::replace(&mut self.cells[cell].is_dirty, true) {
            self.dirty.push_back(cell);
        }
    }

    /// Passes all growth on, and reports the points whose reads it gets to.
    pub fn propagate(&mut self, mut read_changed: impl FnMut(Point)) {
        while let Some(id) = self.dirty.pop_front() {
            let cell = &mut self.cells[id];
            cell.is_dirty = false;
            if cell.role == Role::Read {
                read_changed(cell.point);
            }
            for index in 0..cell.uses.len() {
                let usage = self.uses[self.cells[id].uses[index]];
                if usage.source == Some(id) {
                    self.deliver(id, usage.target);
                }
            }
        }
    }
}
