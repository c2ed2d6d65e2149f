//! What code outside the run may get hold of, and so may change.
//!
//! The status of an object or a cell has [`NOW`] once it has escaped. It has [`LATER`] if only a
//! callback holds it that cannot run before the current code returns or awaits.

use pellucid_domains::Kinds;
use pellucid_ir::CellId;

use super::heap::{Address, Key, ObjectKind};
use super::{FrameId, Run};
use crate::Value;

const NOW: Kinds = Kinds::TRUE;
const LATER: Kinds = Kinds::FALSE;

impl Run<'_> {
    pub(super) fn escape(&mut self, value: &Value) {
        self.escape_as(NOW, value);
    }

    pub(super) fn escape_later(&mut self, value: &Value) {
        self.escape_as(LATER, value);
    }

    /// What is stored in something that has escaped, escapes with it.
    pub(super) fn spread_escape(&mut self, status: &Value, value: &Value) {
        for when in [NOW, LATER].into_iter().filter(|&when| status.kinds().contains(when)) {
            self.escape_as(when, value);
        }
    }

    /// Whether something with this status may have been changed from outside.
    pub(super) fn is_volatile(&mut self, status: &Value) -> bool {
        status.kinds().contains(NOW)
            || status.kinds().contains(LATER) && self.read(Address::Suspended).kinds().contains(NOW)
    }

    pub(super) fn suspend(&mut self) {
        self.write(Address::Suspended, Value::of(NOW));
    }

    /// For a variable that other modules import.
    pub(super) fn escape_cell(&mut self, frame: FrameId, cell: CellId) {
        self.mark(NOW, Address::CellStatus(frame, cell));
    }

    /// Returns `false` if the status has had the mark on every path already.
    fn mark(&mut self, when: Kinds, address: Address) -> bool {
        let status = self.read(address);
        let is_new = !status.kinds().contains(when) || status.kinds().contains(Kinds::ABSENT);
        if is_new {
            self.write(address, status.only(!Kinds::ABSENT).with(when));
        }
        is_new
    }

    fn escape_as(&mut self, when: Kinds, value: &Value) {
        if value.objects().first().is_none_or(|&object| self.local(object).is_none()) {
            return;
        }
        let mut pending = value.objects().to_vec();
        while let Some(id) = pending.pop() {
            let Some(object) = self.local(id) else { continue };
            let (place, kind) = (object.place, object.kind);
            if !self.mark(when, Address::Status(id)) {
                continue;
            }
            for key in self.keys(id) {
                pending.extend(self.read(Address::Slot(id, key)).objects());
            }
            match kind {
                ObjectKind::Closure(function) => {
                    self.footprint.released.insert(function);
                    if self.world.program.function(function).is_constructor() {
                        pending.extend(self.own(id, Key::Name(pellucid_ir::Name::PROTOTYPE)).objects());
                    }
                    for &cell in self.world.captures(function) {
                        if let Some(holder) = self.holder(place.frame, cell)
                            && self.mark(when, Address::CellStatus(holder, cell))
                        {
                            pending.extend(self.read(Address::Cell(holder, cell)).objects());
                        }
                    }
                }
                ObjectKind::Prototype(closure) => pending.push(closure),
                _ => {}
            }
        }
    }
}
