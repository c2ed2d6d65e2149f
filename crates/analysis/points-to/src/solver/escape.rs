//! The escape analysis: what may happen where the analysis does not look.
//!
//! An object has *escaped* if outside code may hold it: that may call it, and give it any property. An
//! object is *lost* if the program itself may reach it through an untracked value: then only the names
//! that the program uses on untracked values may have unknown values. This keeps findings honest, and doing it
//! last keeps the call graph sharp.

use pellucid_ir::{Code, FunctionId, Name, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{Invocation, Receiver};
use super::packages::common_account;
use super::{Call, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId};
use crate::network::{Network, NodeId, Term};
use crate::token::{Filter, Token};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Read,
    Written,
}

pub(crate) struct Lost {
    objects: NodeId,
    /// The functions that are called on a guess.
    guessed: NodeId,
    /// The functions that are passed to [`Token::PLACEHOLDER`] callees.
    pub(super) given_to_placeholders: NodeId,
    /// What the program does to untracked values.
    uses: FxHashSet<(Field, Use)>,
    /// The slots of lost objects, for uses that turn up later.
    slots: FxHashMap<Field, Vec<SlotId>>,
}

impl Lost {
    pub fn new(network: &mut Network) -> Lost {
        Lost {
            objects: network.lost,
            guessed: network.sink(),
            given_to_placeholders: network.sink(),
            uses: FxHashSet::default(),
            slots: FxHashMap::default(),
        }
    }

    pub fn is_written(&self, field: Field) -> bool {
        self.uses.contains(&(field, Use::Written))
    }
}

impl Solver<'_> {
    pub fn analyze_escapes(&mut self) {
        (self.is_analyzing_escapes, self.contexts.is_closed) = (true, true);
        self.network.payer = common_account(self.program);
        for (id, module) in self.program.modules.iter_enumerated() {
            if module.is_public
                && let Some(instance) = self.modules.instances[id]
            {
                self.release(instance.exports, Token::EXTERNAL);
            }
        }
        for object in self.heap.tokens() {
            if self.heap.find_slot(object, Field::AnyName).is_some_and(|slot| slot.is_written) {
                self.open(object);
            }
        }
        self.fill_blanks();
        self.network.payer = common_account(self.program);
        for (functions, argument) in
            [(self.lost.guessed, Token::UNTRACKED), (self.lost.given_to_placeholders, Token::PLACEHOLDER)]
        {
            let call = Call::new(None, EdgeKind::Host, functions.into()).with_only(argument);
            self.call(call.on(Receiver::Given(Token::PLACEHOLDER.into())));
        }
        self.watch(self.escaped, Rule::Escape);
        self.watch(self.lost.objects, Rule::Lose);
        self.settle();
    }

    /// A read or a call that gives nothing may be a flow that the analysis has missed. Without a value
    /// of its own, it would leave the others that meet it looking like all there is.
    fn fill_blanks(&mut self) {
        let split: FxHashSet<FunctionId> =
            self.frames.all.iter().filter(|frame| frame.key.is_some()).map(|frame| frame.function).collect();
        for frame in &self.frames.all {
            self.network.payer = frame.account;
            let function = self.program.function(frame.function);
            if split.contains(&frame.function) || self.is_model(frame.function) {
                continue;
            }
            for (term, instruction) in frame.values.iter().zip(&function.instructions) {
                if let (&Term::Node(node), Op::Get { .. } | Op::Call(_) | Op::Next { .. }) = (term, &instruction.op)
                    && self.network.tokens(node).is_empty()
                {
                    self.network.flow(Token::PLACEHOLDER, node);
                }
            }
        }
    }

    /// The arguments of a guessed call are weak evidence, so a function that may get them gets others too.
    pub(super) fn note_guess(&mut self, functions: Term) {
        self.network.flow_only(functions, self.lost.guessed, Filter::FUNCTIONS);
    }

    /// `value` is handed to, or stored in, the opaque value `holder`.
    pub(super) fn release(&mut self, value: Term, holder: Token) {
        if holder != Token::PLACEHOLDER {
            let node = if holder.is(Filter::FOREIGN) { self.escaped } else { self.lost.objects };
            self.network.flow_only(value, node, Filter::HEAP);
        }
    }

    pub(super) fn escape(&mut self, token: Token) {
        if self.is_the_programs(token) {
            (self.heap[token].has_escaped, self.heap[token].is_open) = (true, true);
            self.expose_object(token, self.escaped, Token::EXTERNAL);
        }
    }

    pub(super) fn lose(&mut self, token: Token) {
        if self.is_the_programs(token) {
            self.heap[token].is_lost = true;
            self.expose_object(token, self.lost.objects, Token::UNTRACKED);
        }
    }

    fn is_the_programs(&self, token: Token) -> bool {
        token.is(Filter::HEAP)
            && Some(token) != self.host.regexp
            && match self.heap[token].kind {
                ObjectKind::Host(_) | ObjectKind::Intrinsic(_) => false,
                // It stands in for a function of the outside.
                ObjectKind::Closure { function, .. } if self.is_model(function) => {
                    self.program.function(function).parent != Some(Code::TOP_LEVEL)
                }
                _ => true,
            }
    }

    /// What `token` inherits, copies and returns goes to `fate` too. If it is a function, it is called on `argument`.
    fn expose_object(&mut self, token: Token, fate: NodeId, argument: Token) {
        for slot in self.heap[token].slots.clone() {
            self.expose_slot(slot);
        }
        for &reachable in self.heap[token].prototypes.iter().chain(&self.heap[token].sources) {
            self.network.flow(reachable, fate);
        }
        if token.is(Filter::FUNCTIONS) {
            let mut call = Call::new(None, EdgeKind::Host, token.into()).with_only(argument).giving(fate);
            call.invocation = Invocation::Either;
            self.call(call);
        }
    }

    pub(super) fn open(&mut self, object: Token) {
        if !std::mem::replace(&mut self.heap[object].is_open, true) {
            for slot in self.heap[object].slots.clone() {
                self.expose_slot(slot);
            }
        }
    }

    pub(super) fn note_untracked(&mut self, field: Field, usage: Use) {
        let field = family(field);
        if self.lost.uses.insert((field, usage)) {
            for slot in self.lost.slots.get(&field).cloned().unwrap_or_default() {
                self.use_untracked(slot, usage);
            }
        }
    }

    fn use_untracked(&mut self, slot: SlotId, usage: Use) {
        let node = self.heap.slots[slot].node;
        match usage {
            Use::Read => self.release(node.into(), Token::UNTRACKED),
            Use::Written if self.may_change(slot) => self.network.flow(Token::UNTRACKED, node),
            Use::Written => {}
        }
    }

    pub(super) fn expose_slot(&mut self, slot: SlotId) {
        let Slot { object, field, node, is_written, .. } = self.heap.slots[slot];
        if self.heap[object].has_escaped && field != Field::Keys {
            self.release(node.into(), Token::EXTERNAL);
        }
        // A name that is missing altogether finds `AnyName`.
        if self.heap[object].is_open && self.may_change(slot) && (is_written || !matches!(field, Field::Data(_))) {
            self.network
                .flow(if self.heap[object].has_escaped { Token::STORED_EXTERNAL } else { Token::UNTRACKED }, node);
        }
        // Code that walks over unknown keys is trusted to leave these objects as they are.
        if self.heap[object].is_lost && !matches!(field, Field::AnyName | Field::Values | Field::Keys) {
            let field = family(field);
            self.lost.slots.entry(field).or_default().push(slot);
            for usage in [Use::Read, Use::Written] {
                if self.lost.uses.contains(&(field, usage)) {
                    self.use_untracked(slot, usage);
                }
            }
        }
    }

    /// Unseen code is trusted to leave methods alone, and to keep data out of prototypes.
    fn may_change(&self, slot: SlotId) -> bool {
        let Slot { object, field, node, .. } = self.heap.slots[slot];
        let is_prototype = self.heap[object].heir.is_some();
        match field {
            Field::AnyName => true,
            _ if [self.host.fields.listeners, self.host.fields.events].contains(&field) => {
                self.heap[object].has_escaped || self.heap[object].is_lost
            }
            // That of a class is read-only, and unseen code is trusted to leave that of a function alone too.
            Field::Data(Property::Name(Name::PROTOTYPE)) if object.is(Filter::FUNCTIONS) => false,
            Field::Data(_) => !is_prototype && self.network.tokens(node).count(Filter::FUNCTIONS) == 0,
            Field::AnyPosition | Field::Items | Field::Values | Field::Keys | Field::Hidden(_) => !is_prototype,
            _ => false,
        }
    }
}

/// All the elements of an untracked value count as one field.
fn family(field: Field) -> Field {
    if matches!(field, Field::Position(_) | Field::AnyPosition) { Field::Items } else { field }
}
