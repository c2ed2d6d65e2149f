//! What single objects do: hold slots, inherit, and receive copies of other objects' properties.

use pellucid_hosts::Shape;
use pellucid_ir::{Name, Site};

use super::escape::Use;
use super::packages::PROJECT;
use super::{Rule, Solver, uses};
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId, Text};
use crate::limits;
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};

impl Solver<'_> {
    /// An object of a kind that has a built-in prototype.
    pub(super) fn new_object(&mut self, kind: ObjectKind, origin: Option<Site>) -> Token {
        let (class, prototype) = match kind {
            ObjectKind::Array => (Class::Object, "Array.prototype"),
            ObjectKind::Promise => (Class::Object, "Promise.prototype"),
            ObjectKind::Closure { .. } | ObjectKind::Bound(_) | ObjectKind::Resolver(_) | ObjectKind::Intrinsic(_) => {
                (Class::Function, "Function.prototype")
            }
            _ => (Class::Object, "Object.prototype"),
        };
        self.new_builtin(class, kind, prototype, origin)
    }

    pub(super) fn new_builtin(
        &mut self,
        class: Class,
        kind: ObjectKind,
        prototype: &'static str,
        origin: Option<Site>,
    ) -> Token {
        let object = self.heap.allocate(class, kind, origin);
        let prototype = self.builtin(prototype);
        self.add_prototype(object, prototype);
        object
    }

    /// A new array whose elements, in no known order, are `items`.
    pub(super) fn new_array(&mut self, items: Term, origin: Option<Site>) -> Token {
        let array = self.new_object(ObjectKind::Array, origin);
        self.write(array, Field::AnyPosition, items);
        array
    }

    /// The objects and host shapes in which a property of `token` may be found. There may be more if it gives more than
    /// [`limits::PROVIDERS`].
    pub fn providers(&self, token: Token) -> (Vec<Token>, Vec<&'static Shape>) {
        let boxed = || self.host.find(pellucid_hosts::shape_named(token.prototype_of_primitive()?)?);
        let mut objects: Vec<Token> = if token.is(Filter::HEAP) { Some(token) } else { boxed() }.into_iter().collect();
        let (mut shapes, mut next) = (Vec::new(), 0);
        while next < objects.len() && objects.len() <= limits::PROVIDERS {
            let object = &self.heap[objects[next]];
            if let ObjectKind::Host(shape) = object.kind {
                shapes.push(shape.get());
            }
            for &provider in object.prototypes.iter().chain(&object.sources) {
                if objects.len() <= limits::PROVIDERS && !objects.contains(&provider) {
                    objects.push(provider);
                }
            }
            next += 1;
        }
        (objects, shapes)
    }

    /// What reading `field` of `token` gives.
    pub(super) fn read(&mut self, token: Token, field: Field) -> Term {
        if token.is(Filter::OPAQUE) {
            if token == Token::UNTRACKED {
                self.note_untracked(field, Use::Read);
            }
            return if matches!(field, Field::Getter(_) | Field::Setter(_)) { Term::Nothing } else { token.into() };
        }
        let Some(object) = self.boxed(token) else { return Term::Nothing };
        let slot = self.slot(object, field);
        if field == Field::Prototypes {
            return self.heap.slots[slot].node.into();
        }
        if matches!(field, Field::Data(_)) && !std::mem::replace(&mut self.heap.slots[slot].is_read, true) {
            self.postponed.misses.push((slot, self.network.payer));
        }
        self.visible(slot).into()
    }

    /// `value ⊆ token.field`.
    pub(super) fn write(&mut self, token: Token, field: Field, value: Term) {
        if token.is(Filter::OPAQUE) {
            if token == Token::UNTRACKED {
                self.note_untracked(field, Use::Written);
            }
            if let Field::Data(Property::Name(name)) = field {
                self.web.loose_names.insert(name);
            }
            self.release(value, token);
        } else if self.is_shared_builtin(token) && self.is_patch(token, field, value) {
            self.release(value, Token::UNTRACKED);
            if matches!(field, Field::AnyName | Field::Sources) && token != self.builtin("Object.prototype") {
                self.write(token, Field::AnyName, Token::UNTRACKED.into());
            }
        } else if token.is(Filter::HEAP)
            && (Some(token) != self.host.regexp || matches!(field, Field::Data(_)))
            && let Some(token) = self.write_target(token, field)
        {
            let slot = self.slot(token, field);
            self.mark_written(slot);
            self.network.flow(value, self.heap.slots[slot].node);
        }
    }

    /// Whether it is one of the objects of ECMAScript or Node that the whole program shares.
    pub(super) fn is_shared_builtin(&self, token: Token) -> bool {
        token.is(Filter::HEAP)
            && match self.heap[token].kind {
                ObjectKind::Host(shape) => !shape.get().is_web(),
                ObjectKind::HostValue => {
                    self.heap[token].origin.is_none() && !self.host.declared[&token].get().is_web()
                }
                _ => false,
            }
    }

    /// Whether a package replaces a standard member of a built-in, or adds one under a name that we do not know. The
    /// value is then left untracked: a polyfill does what the built-in does, and the others would reach every object.
    fn is_patch(&mut self, builtin: Token, field: Field, value: Term) -> bool {
        let is_harmless = matches!(value, Term::One(token) if token.is(Filter::OPAQUE))
            && builtin != self.builtin("Object.prototype");
        if is_harmless || self.network.accounts.group(self.network.payer) == PROJECT {
            return false;
        }
        let standard = match self.heap[builtin].kind {
            ObjectKind::Host(shape) if shape.get().is_complete => Some(shape.get()),
            _ => None,
        };
        match field {
            Field::Data(property) | Field::Getter(property) | Field::Setter(property) => {
                standard.zip(self.heap.host_name(property)).is_some_and(|(shape, name)| shape.member(name).is_some())
            }
            Field::Hidden(_) => standard.is_some(),
            _ => true,
        }
    }

    /// As [`Self::write`], for a property that the object has from the start.
    pub(super) fn define(&mut self, object: Token, field: Field, value: impl Into<Term>) {
        let slot = self.slot(object, field);
        self.heap.slots[slot].is_defined = true;
        self.write(object, field, value.into());
    }

    pub(super) fn own(&mut self, object: Token, field: Field) -> NodeId {
        let slot = self.slot(object, field);
        self.heap.slots[slot].node
    }

    /// The object in which a property of `token` is looked up.
    pub(super) fn boxed(&mut self, token: Token) -> Option<Token> {
        if token.is(Filter::HEAP) {
            return Some(token);
        }
        token.prototype_of_primitive().map(|path| self.builtin(path))
    }

    pub(super) fn slot(&mut self, object: Token, field: Field) -> SlotId {
        if let Some(slot) = self.heap.slot_id(object, field) {
            return slot;
        }
        let own = if field == Field::Keys { self.network.unbounded_node() } else { self.network.storage_node() };
        let slot = self.heap.add_slot(object, field, own);
        self.fill_slot(slot);
        // A copy makes a slot in its source, so a long chain of spreads would recurse as deep as it is long.
        let sources = self.heap[object].sources.clone();
        self.heap.uncopied.extend(sources.into_iter().map(|source| (source, slot)));
        self.expose_slot(slot);
        slot
    }

    /// Gives a new slot what it holds before the program writes to it.
    fn fill_slot(&mut self, slot: SlotId) {
        let Slot { object, field, node: own, .. } = self.heap.slots[slot];
        match field {
            Field::Prototypes => {
                for prototype in self.heap[object].prototypes.clone() {
                    self.network.flow(prototype, own);
                }
                self.watch(own, Rule::Inherit(object));
            }
            Field::Sources => self.watch(own, Rule::CopyTo(object)),
            Field::Items | Field::Values | Field::Keys => {
                for part in self.heap[object].slots.clone() {
                    if self.heap.slots[part].is_written {
                        self.summarize(part, field, own);
                    }
                }
            }
            Field::Position(_) => {
                let anywhere = self.own(object, Field::AnyPosition);
                self.network.flow(anywhere, own);
            }
            _ if field == self.host.fields.listeners => {
                let table = self.heap.allocate(Class::Object, ObjectKind::Plain, None);
                self.heap.slots[slot].is_defined = true;
                self.network.flow(table, own);
            }
            _ => {}
        }
        match self.heap[object].kind {
            ObjectKind::Closure { function, .. }
                if field == Field::data(Name::PROTOTYPE) && self.program.function(function).is_constructor() =>
            {
                let prototype = self.new_object(ObjectKind::Prototype(object), self.heap[object].origin);
                self.define(prototype, Field::data(Name::CONSTRUCTOR), object);
                self.define(object, field, prototype);
            }
            ObjectKind::Host(shape) => self.fill_host_slot(slot, shape),
            ObjectKind::Symbolic => self.report(uses::Use::Slot(slot), object),
            ObjectKind::Library => self.fill_library_slot(slot),
            ObjectKind::HostEvents(shape) => self.fill_event_slot(slot, shape),
            _ => {}
        }
    }

    fn mark_written(&mut self, slot: SlotId) {
        let Slot { object, field, is_written, .. } = self.heap.slots[slot];
        self.heap.slots[slot].is_written = true;
        if is_written || !field.is_listed() {
            return;
        }
        for summary in [Field::Items, Field::Values, Field::Keys] {
            if let Some(&Slot { node: own, .. }) = self.heap.find_slot(object, summary) {
                self.summarize(slot, summary, own);
            }
        }
        if field == Field::AnyName && self.is_analyzing_escapes {
            self.open(object);
        }
    }

    /// Adds the slot `part` to `into`, the node of one of the read-only fields.
    fn summarize(&mut self, part: SlotId, summary: Field, into: NodeId) {
        let Slot { field, node: own, .. } = self.heap.slots[part];
        let added: Term = match (summary, field) {
            _ if !field.is_listed() => return,
            (Field::Keys, Field::Data(Property::Name(name))) => self.heap.text_token(Text::Exact(name)).into(),
            (Field::Keys, Field::AnyName) => self.heap.text_token(Text::Unnamed).into(),
            (Field::Keys, _) => Token::NUMBER.into(),
            (Field::Items, Field::Data(_)) => return,
            _ => own.into(),
        };
        self.network.flow(added, into);
    }

    /// `p.f ⊆ t.f` for each prototype `p` of `t`, unless `t` overrides `f`.
    pub(super) fn visible(&mut self, slot: SlotId) -> NodeId {
        let Slot { object, field, node, is_looked_up, is_defined, .. } = self.heap.slots[slot];
        self.heap.slots[slot].is_looked_up = true;
        if is_looked_up || is_defined || field == Field::Keys {
            return node;
        }
        let can_override = matches!(field, Field::Data(_) | Field::Getter(_) | Field::Setter(_));
        if can_override && self.heap[object].heir.is_some() {
            self.postponed.inheritance.push((slot, self.network.payer));
        } else {
            self.inherit(slot);
        }
        node
    }

    /// What a prototype gets assigned is taken to be there before any heir looks for it.
    pub(super) fn decide_inheritance(&mut self, slot: SlotId) {
        if self.network.tokens(self.heap.slots[slot].node).count(Filter::HEAP) == 0 {
            self.inherit(slot);
        }
    }

    fn inherit(&mut self, slot: SlotId) {
        self.heap.slots[slot].inherits = true;
        for prototype in self.heap[self.heap.slots[slot].object].prototypes.clone() {
            self.inherit_from(prototype, slot);
        }
    }

    fn inherit_from(&mut self, prototype: Token, slot: SlotId) {
        if let Slot { field, node: visible, inherits: true, .. } = self.heap.slots[slot] {
            let inherited = self.slot(prototype, field);
            let inherited = self.visible(inherited);
            self.network.flow(inherited, visible);
        }
    }

    /// A property that nobody writes by name may be one of those written under an unknown name. Only
    /// methods are guessed so: objects would carry the guess far beyond this read.
    pub(super) fn decide_miss(&mut self, slot: SlotId) {
        let Slot { object, field, node: visible, is_defined: false, is_method, .. } = self.heap.slots[slot] else {
            return;
        };
        if self.network.tokens(visible).count(Filter::HEAP) > 0 {
            return;
        }
        let unnamed = self.slot(object, Field::AnyName);
        let unnamed = self.visible(unnamed);
        self.network.flow_only(unnamed, visible, !Filter::HEAP);
        if self.network.tokens(unnamed).count(Filter::HEAP) == 0 {
            // By the time that there is a guess worth making, the property may have been found.
            let waiting = self.postponed.unnamed.entry(object).or_default();
            waiting.push((slot, self.network.payer));
            if waiting.len() == 1 {
                self.watch(unnamed, Rule::Unnamed(object));
            }
            return;
        }
        self.note_guess(unnamed.into());
        if self.heap[object].guesses == limits::GUESSED_MISSES {
            // An object that lacks so much has mostly reached these reads by imprecision.
            return self.network.flow(Token::UNTRACKED, visible);
        }
        self.heap[object].guesses += 1;
        if is_method && matches!(field, Field::Data(Property::Name(_))) {
            self.network.flow_only(unnamed, visible, Filter::FUNCTIONS);
        } else {
            let few = self.narrow_down(unnamed.into(), limits::GUESSED_FIELDS);
            self.network.flow(few, visible);
        }
    }

    pub(super) fn reconsider_misses(&mut self, object: Token, unnamed: Token) {
        if unnamed.is(Filter::HEAP) {
            self.postponed.misses.extend(self.postponed.unnamed.remove(&object).unwrap_or_default());
        }
    }

    /// `limit`, or less if the payer may no longer pass on so many objects.
    fn room(&self, limit: usize) -> usize {
        limit.min(self.network.accounts.capacity(self.network.payer).objects.into())
    }

    pub(super) fn add_prototype(&mut self, object: Token, prototype: Token) {
        // A caller outside could replace an exported base class. That says nothing of the class that the program has.
        if prototype == Token::STORED_EXTERNAL {
            return self.open(object);
        }
        if prototype.is(Filter::OPAQUE) && prototype != Token::PLACEHOLDER {
            return self.write(object, Field::AnyName, prototype.into());
        }
        if !prototype.is(Filter::HEAP) || prototype == object || self.heap[object].prototypes.contains(&prototype) {
            return;
        }
        if self.heap[object].prototypes.len() >= self.room(limits::PROTOTYPES) {
            self.release(prototype.into(), Token::UNTRACKED);
            return self.add_prototype(object, Token::UNTRACKED);
        }
        self.heap[object].prototypes.push(prototype);
        let is_instance = |token: Token| matches!(self.heap[token].kind, ObjectKind::Instance(_));
        if self.heap[prototype].heir.is_none_or(|heir| !is_instance(heir) && is_instance(object)) {
            self.heap[prototype].heir = Some(object);
        }
        for slot in self.heap[object].slots.clone() {
            match self.heap.slots[slot] {
                Slot { field: Field::Prototypes, node: own, .. } => self.network.flow(prototype, own),
                _ => self.inherit_from(prototype, slot),
            }
        }
    }

    /// `own(source.f) ⊆ own(object.f)`, for each `f` that is ever asked of `object`.
    pub(super) fn add_source(&mut self, object: Token, source: Token) {
        if source == Token::STORED_EXTERNAL && self.heap[object].heir.is_some() {
            return self.open(object);
        }
        if source.is(Filter::OPAQUE) && source != Token::PLACEHOLDER {
            return self.write(object, Field::AnyName, source.into());
        }
        if !source.is(Filter::HEAP) || source == object || self.heap[object].sources.contains(&source) {
            return;
        }
        let is_module = matches!(self.heap[object].kind, ObjectKind::Exports(_) | ObjectKind::Namespace(_));
        if self.heap[object].sources.len() >= self.room(limits::SOURCES) && !is_module {
            self.release(source.into(), Token::UNTRACKED);
            return self.add_source(object, Token::UNTRACKED);
        }
        self.heap[object].sources.push(source);
        for slot in self.heap[object].slots.clone() {
            self.copy_slot(source, slot);
        }
        if self.heap[object].has_escaped {
            self.network.flow(source, self.escaped);
        }
    }

    pub(super) fn copy_slot(&mut self, source: Token, slot: SlotId) {
        let Slot { field, node: own, .. } = self.heap.slots[slot];
        let is_copied = match field {
            Field::Prototypes | Field::Sources | Field::Hidden(_) => false,
            Field::Data(Property::Name(_)) => field.is_listed(),
            _ => true,
        };
        if is_copied {
            let original = self.own(source, field);
            self.network.flow(original, own);
        }
    }
}
