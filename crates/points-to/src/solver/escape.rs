//! The second stage: what code that we cannot see might do.
//!
//! Once the call graph stands, everything that has escaped is given [`Token::UNTRACKED`] wherever
//! outside code could put a value. That is what keeps findings honest, and doing it last keeps the
//! call graph sharp.

use super::calls::Invocation;
use super::{Call, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Slot, SlotId};
use crate::token::{Kinds, Token};

impl Solver<'_> {
    pub fn doubt(&mut self) {
        self.is_doubting = true;
        for (id, module) in self.program.modules.iter_enumerated() {
            if let Some(instance) = self.modules.instances[id].filter(|_| module.is_public) {
                self.network.flow_only(instance.exports, self.escaped, Kinds::HEAP);
            }
        }
        for object in self.heap.tokens() {
            if self.heap.find_slot(object, Field::AnyName).is_some_and(|slot| slot.is_written) {
                self.open(object);
            }
        }
        self.watch(self.escaped, Rule::Escape);
        loop {
            self.settle();
            let dropped = self.network.lost().minus(self.network.tokens(self.escaped), Kinds::ALL);
            if dropped.is_empty() {
                return;
            }
            dropped.iter().for_each(|token| self.network.flow(token, self.escaped));
        }
    }

    pub(super) fn escape(&mut self, token: Token) {
        if !token.is(Kinds::HEAP) || matches!(self.heap[token].kind, ObjectKind::Host(_) | ObjectKind::Intrinsic(_)) {
            return;
        }
        self.heap[token].has_escaped = true;
        self.heap[token].is_open = true;
        for slot in self.heap[token].slots.clone() {
            self.doubt_slot(slot);
        }
        for &reachable in self.heap[token].prototypes.iter().chain(&self.heap[token].sources) {
            self.network.flow(reachable, self.escaped);
        }
        if token.is(Kinds::FUNCTIONS) {
            let mut call =
                Call::new(None, EdgeKind::Host, token.into()).with_only(Token::UNTRACKED).giving(self.escaped);
            call.invocation = Invocation::Either;
            self.call(call);
        }
    }

    pub(super) fn open(&mut self, object: Token) {
        if !std::mem::replace(&mut self.heap[object].is_open, true) {
            for slot in self.heap[object].slots.clone() {
                self.doubt_slot(slot);
            }
        }
    }

    pub(super) fn doubt_slot(&mut self, slot: SlotId) {
        let Slot { object, field, node: own, .. } = self.heap.slots[slot];
        let object = &self.heap[object];
        if object.has_escaped && field != Field::Keys {
            self.network.flow_only(own, self.escaped, Kinds::HEAP);
        }
        // Outside code is trusted to leave methods alone, and to keep data out of prototypes. A name
        // that is missing altogether finds `AnyName`.
        let may_change = match field {
            Field::Data(_) => {
                object.heir.is_none()
                    && self.network.tokens(own).count(Kinds::FUNCTIONS) == 0
                    && self.heap.slots[slot].is_written
            }
            Field::AnyName => true,
            Field::AnyPosition | Field::Items | Field::Values | Field::Keys | Field::Hidden(_) => object.heir.is_none(),
            _ => false,
        };
        if object.is_open && may_change {
            self.network.flow(Token::UNTRACKED, own);
        }
    }
}
