//! Property accesses: reads and writes on sets of objects, computed keys, accessors and receivers.

use index_vec::IndexVec;
use pellucid_ir::Role;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Receiver;
use super::{Call, Place, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Text};
use crate::limits;
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};

index_vec::define_index_type! { pub(super) struct AccessId = u32; }

/// One access of a property, whichever that turns out to be.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub place: Place,
    pub object: Term,
    pub mode: Mode,
}

#[derive(Clone, Copy)]
pub(super) enum Mode {
    Read(NodeId),
    /// Reads the value, the getter or the setter, and calls nothing.
    Describe(Role, NodeId),
    Write(Term),
    Define(Role, Term),
    /// `object[key] = source[key]`.
    Copy(Term),
}

#[derive(Default)]
pub(super) struct Accesses {
    computed: IndexVec<AccessId, Access>,
    /// The summary fields that each computed access has been through.
    summarized: FxHashSet<(AccessId, Field)>,
    loads: FxHashMap<(NodeId, Field), NodeId>,
    listed: FxHashSet<(Token, NodeId)>,
    methods: FxHashSet<(Term, Field)>,
    /// For each accessor field, the accesses that wait for some object to define it; `None` once one has.
    /// Few names ever get an accessor, so most accesses never look for one.
    accessors: FxHashMap<Field, Option<Vec<AccessorUse>>>,
}

#[derive(Clone, Copy)]
struct AccessorUse {
    place: Place,
    object: Term,
    /// `this`, if it is not `object`.
    receiver: Option<Term>,
    argument: Term,
}

impl Solver<'_> {
    /// `⋃ t.field` for `t ∈ object`.
    pub(super) fn load(&mut self, object: Term, field: Field) -> Term {
        match object {
            Term::Nothing => Term::Nothing,
            Term::One(token) => self.read(token, field),
            Term::Node(node) => {
                if let Some(&into) = self.accesses.loads.get(&(node, field)) {
                    return into.into();
                }
                let into = self.network.node();
                self.accesses.loads.insert((node, field), into);
                self.watch(node, Rule::Load { field, into });
                into.into()
            }
        }
    }

    /// `value ⊆ t.field` for `t ∈ object`.
    pub(super) fn store(&mut self, object: Term, field: Field, value: Term) {
        match object {
            Term::One(token) => self.write(token, field, value),
            _ => self.watch(object, Rule::Store { field, value }),
        }
    }

    /// A load that also calls getters.
    pub(super) fn get(&mut self, place: Place, object: Term, field: Field, receiver: Option<Term>) -> Term {
        if let Field::Data(property) = field {
            self.use_accessor(
                Field::Getter(property),
                AccessorUse { place, object, receiver, argument: Term::Nothing },
            );
        }
        self.load(object, field)
    }

    pub(super) fn access(&mut self, Access { place, object, mode }: Access, field: Field) {
        match mode {
            Mode::Read(into) => {
                let found = self.get(place, object, field, None);
                self.network.flow(found, into);
            }
            Mode::Describe(role, into) => {
                let field = match (role, field) {
                    (Role::Getter, Field::Data(property)) => Field::Getter(property),
                    (Role::Setter, Field::Data(property)) => Field::Setter(property),
                    (Role::Getter | Role::Setter, _) => return,
                    _ => field,
                };
                let found = self.load(object, field);
                self.network.flow(found, into);
            }
            Mode::Write(value) => {
                if let Field::Data(property) = field {
                    let usage = AccessorUse { place, object, receiver: None, argument: value };
                    self.use_accessor(Field::Setter(property), usage);
                }
                self.store(object, field, value);
            }
            Mode::Copy(source) => {
                let value = self.load(source, field);
                self.store(object, field, value);
            }
            Mode::Define(Role::Field | Role::Method, value) => match (object, field) {
                (Term::One(token), Field::Data(_)) if token.is(Filter::HEAP) => self.define(token, field, value),
                _ => self.store(object, field, value),
            },
            Mode::Define(role, accessor) => self.define_accessor(place, object, field, role, accessor),
        }
    }

    pub(super) fn access_computed(&mut self, access: Access, key: Term) {
        let access = self.accesses.computed.push(access);
        match key {
            Term::One(key) => self.access_with_key(access, key),
            _ => self.watch(key, Rule::Computed(access)),
        }
    }

    pub(super) fn access_with_key(&mut self, id: AccessId, key: Token) {
        let mut access = self.accesses.computed[id];
        if let Some(field) = self.heap.field_of(key) {
            return self.access(access, field);
        }
        if let Some(Text::AnyOf(keys)) = self.heap.text(key) {
            return self.watch(keys, Rule::Computed(id));
        }
        // Under an unknown key no accessor is found, so there is no difference from a read.
        if let Mode::Describe(Role::Field, into) = access.mode {
            access.mode = Mode::Read(into);
        }
        if let (Some(Text::Pattern(_)), Mode::Read(_)) = (self.heap.text(key), access.mode) {
            // Only the properties whose names fit.
            let (objects, keys) =
                (self.narrow_down(access.object, limits::GUESSED_OBJECTS), self.network.unbounded_node());
            let fitting = self.network.unbounded_node();
            self.watch(objects, Rule::AllKeys(keys));
            self.watch(keys, Rule::Match { pattern: key, into: fitting });
            return self.watch(fitting, Rule::Computed(id));
        }
        if let (Token::PLACEHOLDER, Mode::Read(into)) = (key, access.mode) {
            return self.network.flow(key, into);
        }
        if key == Token::PLACEHOLDER || key.is(Filter::NULLISH) || key == Token::BOOLEAN {
            return;
        }
        let is_index = key == Token::NUMBER || key == Token::BIGINT;
        // Objects as keys are nearly always the analysis's own imprecision.
        let is_imprecise = key != Token::UNKNOWN && key.is(Filter::OPAQUE | Filter::HEAP);
        let (read, written) = match (is_index, is_imprecise) {
            (true, _) => (Field::Items, Field::AnyPosition),
            (_, true) => (Field::Keys, Field::AnyName),
            _ => (Field::Values, Field::AnyName),
        };
        if !self.accesses.summarized.insert((id, read)) {
            return;
        }
        match access.mode {
            Mode::Describe(..) => {}
            Mode::Read(into) if is_imprecise => self.network.flow(Token::UNTRACKED, into),
            Mode::Read(_) if is_index => self.access(access, read),
            Mode::Read(into) => self.guess_read(access, into),
            Mode::Write(value) | Mode::Define(_, value) | Mode::Copy(value) if is_imprecise => {
                self.store(access.object, written, Token::UNTRACKED.into());
                self.release(value, Token::UNTRACKED);
            }
            Mode::Copy(source) if is_index => {
                let items = self.load(source, read);
                self.store(access.object, written, items);
            }
            Mode::Copy(source) => self.store(access.object, Field::Sources, source),
            Mode::Write(_) | Mode::Define(..) if is_index => self.access(access, written),
            Mode::Write(_) | Mode::Define(..) => {
                let object = self.narrow_down(access.object, limits::GUESSED_OBJECTS);
                self.store(access.object, written, Term::Nothing);
                self.access(Access { object, ..access }, written);
            }
        }
    }

    /// A read with an unknown key may give any property. Few are believed, since generic code that walks
    /// over objects would otherwise mix up the whole heap.
    fn guess_read(&mut self, Access { place, object, .. }: Access, into: NodeId) {
        let objects = self.narrow_down(object, limits::GUESSED_OBJECTS);
        let values = self.load(objects, Field::Values);
        let values = self.derive(values, Rule::Guess);
        if self.contexts.plan(self.frames.all[place.frame].function).dispatches.contains(&place.value) {
            return self.network.flow(values, into);
        }
        let entries = self.load(objects, Field::AnyName);
        for (found, room) in [(values, limits::GUESSED_VALUES), (entries, limits::GUESSED_ENTRIES)] {
            let few = self.narrow_down(found, room);
            self.network.flow(few, into);
        }
    }

    pub(super) fn all_keys(&mut self, object: Token, into: NodeId) {
        if object.is(Filter::OPAQUE) {
            self.network.flow(Token::UNTRACKED, into);
        } else if object.is(Filter::HEAP)
            && !matches!(self.heap[object].kind, ObjectKind::Host(shape) if shape.get().is_complete)
            && self.accesses.listed.insert((object, into))
        {
            let (keys, prototypes) = (self.own(object, Field::Keys), self.own(object, Field::Prototypes));
            self.network.flow(keys, into);
            self.watch(prototypes, Rule::AllKeys(into));
        }
    }

    pub(super) fn match_key(&mut self, pattern: Token, key: Token, into: NodeId) {
        let is_ruled_out = match (self.heap.text(pattern), self.heap.text(key)) {
            (Some(Text::Pattern(pattern)), Some(Text::Exact(name))) => {
                !self.heap.patterns[pattern].may_be(name.as_str())
            }
            _ => key == Token::NUMBER,
        };
        if !is_ruled_out {
            self.network.flow(key, into);
        }
    }

    /// A wrongly guessed built-in, such as `Object.assign`, would do great harm to whatever it is given.
    pub(super) fn guess(&mut self, token: Token, into: NodeId) {
        let is_builtin = token.is(Filter::HEAP) && matches!(self.heap[token].kind, ObjectKind::Host(_));
        self.note_guess(token.into());
        self.network.flow(if is_builtin { Token::UNTRACKED } else { token }, into);
    }

    /// The first few objects of `term`.
    pub(super) fn narrow_down(&mut self, term: Term, objects: u8) -> Term {
        let Term::Node(_) = term else { return term };
        let node = self.network.small_node(objects);
        self.network.flow(term, node);
        node.into()
    }

    /// A getter's results go straight into the data slot, so reads and copies find them like any
    /// other value. The accessor slots serve only to make the calls.
    fn define_accessor(&mut self, place: Place, object: Term, field: Field, role: Role, accessor: Term) {
        let results = self.network.node();
        self.store(object, field, results.into());
        if role == Role::Getter {
            self.call(Call::new(Some(place), EdgeKind::Accessor, accessor).giving(results).unlisted());
        }
        let Field::Data(property) = field else { return };
        let field = if role == Role::Getter { Field::Getter(property) } else { Field::Setter(property) };
        self.store(object, field, accessor);
        let payer = self.network.payer;
        for usage in self.accesses.accessors.insert(field, None).flatten().unwrap_or_default() {
            self.network.payer = self.frames.all[usage.place.frame].account;
            self.use_accessor(field, usage);
        }
        self.network.payer = payer;
    }

    fn use_accessor(&mut self, field: Field, usage: AccessorUse) {
        if usage.object == Term::Nothing {
            return;
        }
        if let Some(waiting) = self.accesses.accessors.entry(field).or_insert_with(|| Some(Vec::new())) {
            return waiting.push(usage);
        }
        let callee = self.load(usage.object, field);
        let receiver = match usage.receiver {
            Some(receiver) => Receiver::Given(receiver),
            None => self.method_receiver(usage.object, field),
        };
        self.call(Call::new(Some(usage.place), EdgeKind::Accessor, callee).on(receiver).with([usage.argument]));
    }

    /// For `object.field()`: each method gets as `this` only the objects on which it was found.
    pub(super) fn method_receiver(&mut self, object: Term, field: Field) -> Receiver {
        if self.accesses.methods.insert((object, field)) {
            self.watch(object, Rule::Receive(field));
        }
        Receiver::Owner(object)
    }

    pub(super) fn receive(&mut self, token: Token, field: Field) {
        let Some(object) = self.boxed(token) else { return };
        let slot = self.slot(object, field);
        // Primitives of one type share their slots, and one token for the type will do as `this`.
        if !std::mem::replace(&mut self.heap.slots[slot].is_method, true)
            || object != token && token.is(!Filter::class(Class::Text))
        {
            let methods = self.visible(slot);
            self.watch(methods, Rule::BindThis(if token.is(Filter::STRINGS) { Token::STRING } else { token }));
        }
    }

    pub(super) fn bind_this(&mut self, method: Token, object: Token) {
        if method.is(Filter::FUNCTIONS)
            && let ObjectKind::Closure { receivers, .. } = self.heap[method].kind
        {
            self.network.flow(object, receivers);
        }
    }
}
