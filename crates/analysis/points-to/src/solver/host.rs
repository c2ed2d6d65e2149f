//! The host's objects, made from the tables as the program meets them, and calls of its functions.

use pellucid_hosts::{Atom, Construction, Shape, ShapeId, Signature, Type};
use pellucid_ir::{Name, Site};
use pellucid_models::Source;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::{Invocation, Receiver, Rest};
use super::{CallId, Intrinsic, Rule, Solver};
use crate::heap::{Field, ObjectKind, Property, Slot, SlotId};
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};
use crate::{Action, EdgeKind, Timing};

#[derive(Default)]
pub(crate) struct Host {
    objects: FxHashMap<ShapeId, Token>,
    builtins: FxHashMap<&'static str, Token>,
    /// The one value that stands for each declared type, where no call of the program makes it.
    shared_values: FxHashMap<ShapeId, Token>,
    /// The shape that each [`ObjectKind::HostValue`] was declared as.
    pub declared: FxHashMap<Token, ShapeId>,
    /// The function that stands in for each path.
    pub models: FxHashMap<&'static str, Token>,
    pub(super) intrinsics: FxHashMap<Intrinsic, Token>,
    /// The symbols of `Symbol.for`, by key.
    pub(super) registry: FxHashMap<Token, Token>,
    /// The sockets that servers hand to their listeners.
    pub accepted: Vec<Token>,
    pub(super) regexp: Option<Token>,
    pub(super) fields: SharedFields,
}

impl Host {
    /// The object of a shape, if the program has met it.
    pub fn find(&self, shape: ShapeId) -> Option<Token> {
        self.objects.get(&shape).copied()
    }
}

/// The hidden state that both the engine and the models use.
pub(super) struct SharedFields {
    /// What a promise is fulfilled with.
    pub value: Field,
    /// What a generator or a collection yields.
    pub items: Field,
    /// What a generator returns.
    pub result: Field,
    /// What is passed to a generator's `next`.
    pub sent: Field,
    /// An [`ObjectKind::HostEvents`].
    pub events: Field,
    /// Each object starts with a table of its own here.
    pub listeners: Field,
}

impl Default for SharedFields {
    fn default() -> SharedFields {
        let [value, items, result, sent, events, listeners] =
            ["$value", "$items", "$result", "$sent", "$events", "$listeners"]
                .map(|name| Field::Hidden(Name::new(name)));
        SharedFields { value, items, result, sent, events, listeners }
    }
}

impl Solver<'_> {
    pub(super) fn load_models(&mut self) {
        let exports: Vec<Term> = self.program.builtin_models.iter().map(|&id| self.evaluate(id).exports).collect();
        self.settle();
        for object in exports.into_iter().flat_map(|exports| self.network.tokens_of(exports).iter().collect::<Vec<_>>())
        {
            for slot in self.heap.slots_of(object) {
                if let Field::Data(property) = slot.field
                    && let Some(path) = self.heap.host_name(property)
                    && let Some(model) = self.network.tokens(slot.node).iter().find(|token| token.is(Filter::FUNCTIONS))
                {
                    self.host.models.insert(path, model);
                }
            }
        }
    }

    /// All regular expressions are alike to the analysis, and some programs have thousands.
    pub(super) fn regexp(&mut self) -> Token {
        if let Some(regexp) = self.host.regexp {
            return regexp;
        }
        let constructor = self.builtin("RegExp");
        let regexp = self.new_builtin(Class::Object, ObjectKind::Instance(constructor), "RegExp.prototype", None);
        *self.host.regexp.insert(regexp)
    }

    pub(super) fn builtin(&mut self, path: &'static str) -> Token {
        if let Some(&token) = self.host.builtins.get(path) {
            return token;
        }
        let token = pellucid_hosts::shape_named(path).map_or(Token::UNKNOWN, |shape| self.host_object(shape));
        self.host.builtins.insert(path, token);
        token
    }

    pub(super) fn host_object(&mut self, id: ShapeId) -> Token {
        if let Some(&token) = self.host.objects.get(&id) {
            return token;
        }
        let object = self.heap.allocate(class_of(id), ObjectKind::Host(id), None);
        self.host.objects.insert(id, object);
        for &parent in &id.get().parents {
            let parent = self.host_object(parent);
            self.add_prototype(object, parent);
        }
        object
    }

    pub(super) fn fill_host_slot(&mut self, slot: SlotId, id: ShapeId) {
        let Slot { object, field, node: own, .. } = self.heap.slots[slot];
        let shape = id.get();
        // The elements of the program's arrays and collections are tracked, not declared.
        let is_generic = shape.is_complete && shape.is_prototype();
        let declared = |ty: &'static Option<Type>| ty.as_ref().filter(|ty| !is_generic || !mentions_unknown(ty));
        let value = match field {
            Field::Data(property) => {
                if let (Property::Name(name), "web:window") = (property, shape.path) {
                    self.fill_window_slot(name, own);
                }
                let Some(member) = self.heap.host_name(property).and_then(|name| shape.member(name)) else { return };
                self.heap.slots[slot].is_defined = true;
                if (shape.path, member.name) == ("Error.prototype", "stack") {
                    // `Error.prepareStackTrace` may make it anything.
                    self.network.flow(Token::UNTRACKED, own);
                }
                self.value_of_type(&member.ty, Term::Nothing, None)
            }
            Field::AnyPosition | Field::Items | Field::Values if let Some(ty) = declared(&shape.index) => {
                self.value_of_type(ty, Term::Nothing, None)
            }
            Field::AnyName
                if shape.has_string_index
                    && let Some(ty) = &shape.index =>
            {
                self.value_of_type(ty, Term::Nothing, None)
            }
            Field::AnyName if shape.path == "web:window" && self.web.document.has_unseen_code => Token::UNKNOWN.into(),
            Field::AnyName if !shape.lists_all_members() => Token::UNKNOWN.into(),
            Field::Values if !shape.is_prototype() || shape.is_web() => Token::UNKNOWN.into(),
            // An interface of the web has hundreds.
            Field::Keys if shape.is_web() => Token::STRING.into(),
            Field::Keys => {
                let names = shape.members.iter().filter(|member| !member.name.starts_with("@@"));
                let keys: Vec<Term> = names.map(|member| self.string(Name::new(member.name)).into()).collect();
                for key in keys {
                    self.network.flow(key, own);
                }
                return;
            }
            _ if field == self.host.fields.items
                && let Some(ty) = declared(&shape.items) =>
            {
                self.value_of_type(ty, Term::Nothing, None)
            }
            _ if field == self.host.fields.events && !shape.events.is_empty() => {
                self.heap.allocate(Class::Object, ObjectKind::HostEvents(id), self.heap[object].origin).into()
            }
            _ => return,
        };
        self.network.flow(value, own);
    }

    pub(super) fn fill_event_slot(&mut self, slot: SlotId, id: ShapeId) {
        let Slot { field: Field::Data(property), node: own, .. } = self.heap.slots[slot] else { return };
        let name = self.heap.host_name(property);
        for event in id.get().events.iter().filter(|event| Some(event.name) == name) {
            let arguments = self.new_object(ObjectKind::Array, None);
            for (position, ty) in event.arguments.iter().enumerate() {
                let argument = match ty[..] {
                    [Atom::Instance(socket)] if matches!(event.name, "connection" | "secureConnection") => {
                        let socket = self.new_host_value(socket, None);
                        self.host.accepted.push(socket);
                        socket.into()
                    }
                    _ => self.value_of_type(ty, Term::Nothing, None),
                };
                self.write(arguments, Field::position(position), argument);
            }
            self.network.flow(arguments, own);
        }
    }

    /// Values of a declared type. Objects are fresh if they have an `origin`, and shared otherwise.
    fn value_of_type(&mut self, ty: &'static Type, this: Term, origin: Option<Site>) -> Term {
        let values: Vec<Term> = ty.iter().map(|atom| self.value_of_atom(atom, this, origin)).collect();
        self.union(values)
    }

    fn value_of_atom(&mut self, atom: &'static Atom, this: Term, origin: Option<Site>) -> Term {
        Term::One(match atom {
            Atom::Unknown | Atom::Callback(_) => Token::UNKNOWN,
            Atom::Undefined => Token::UNDEFINED,
            Atom::Null => Token::NULL,
            Atom::Boolean => Token::BOOLEAN,
            Atom::Number => Token::NUMBER,
            Atom::BigInt => Token::BIGINT,
            Atom::String => Token::STRING,
            Atom::Symbol => Token::SYMBOL,
            Atom::WellKnownSymbol(name) => self.heap.well_known_symbol(name),
            Atom::This => return this,
            Atom::Object(shape) => self.host_object(*shape),
            Atom::Instance(shape) => self.host_value(*shape, origin),
            Atom::Array(items) => {
                let items = self.value_of_type(items, this, origin);
                self.new_array(items, origin)
            }
            Atom::Promise(value) => {
                let value = self.value_of_type(value, this, origin);
                self.new_promise(value, origin)
            }
        })
    }

    pub(super) fn host_value(&mut self, shape: ShapeId, origin: Option<Site>) -> Token {
        if matches!(shape.get().path, "Object.prototype" | "Function.prototype") {
            return Token::UNKNOWN;
        }
        if origin.is_some() && !shape.get().is_web() {
            return self.new_host_value(shape, origin);
        }
        if let Some(&shared) = self.host.shared_values.get(&shape) {
            return shared;
        }
        let value = self.new_host_value(shape, None);
        self.host.shared_values.insert(shape, value);
        value
    }

    pub(super) fn new_host_value(&mut self, shape: ShapeId, origin: Option<Site>) -> Token {
        let value = self.heap.allocate(class_of(shape), ObjectKind::HostValue, origin);
        self.host.declared.insert(value, shape);
        let prototype = self.host_object(shape);
        self.add_prototype(value, prototype);
        if shape.get().is_web() {
            self.link_additions(value, shape.get());
        } else {
            // It may be of a subtype, with more members.
            self.write(value, Field::AnyName, Token::UNKNOWN.into());
        }
        value
    }

    pub(super) fn call_host(&mut self, id: CallId, callee: Token) {
        let shape = match self.heap[callee].kind {
            ObjectKind::Host(shape) => shape.get(),
            _ => self.host.declared[&callee].get(),
        };
        let invocation = self.calls.all[id].invocation;
        let mut receiver = self.calls.all[id].receiver.term();
        let is_instantiated = invocation == Invocation::New && shape.member("prototype").is_some();
        if is_instantiated {
            receiver = self.instantiate_builtin(id, callee, shape);
            self.give(id, receiver);
        }
        if let (Some(place), Some((access, position))) = (self.calls.all[id].place, shape.behaviour.file) {
            let file = self.argument(id, position);
            self.signal(place, Action::File(access, position), [Term::Nothing, file, Term::Nothing]);
        }
        let timing = self.calls.all[id].timing.max(shape.timing());
        if let Some(&model) = self.host.models.get(shape.path) {
            if shape.behaviour.has_species
                && let Some(result) = self.calls.all[id].result
            {
                self.watch(receiver, Rule::Species(result));
            }
            // A model is a plain function: it gets the new object as `this`, as a base class would.
            return self.forward(id, model.into(), |call| {
                call.forwardings -= 1;
                call.timing = timing;
                call.receiver = Receiver::Given(receiver);
                call.invocation = if invocation == Invocation::New { Invocation::Super } else { invocation };
            });
        }
        let (usual, other) = match invocation {
            Invocation::Call | Invocation::Either => (&shape.call, &shape.construct),
            Invocation::New | Invocation::Super => (&shape.construct, &shape.call),
        };
        let Some(signature) = usual.as_ref().or(other.as_ref()) else { return };
        let mut this = receiver;
        if !is_instantiated && invocation != Invocation::Super {
            let origin = self.origin_of_call(id);
            let result = self.product(id, callee, |solver| solver.value_of_type(&signature.returns, receiver, origin));
            self.give(id, result);
            if shape.behaviour.calls_back_on_result {
                this = result;
            }
        }
        self.pass_to_host(id, signature, this, shape.is_complete, timing);
    }

    /// On a subclass of `Array` or `Promise`, a method gives an instance of that subclass, which its model does not.
    pub(super) fn species(&mut self, receiver: Token, into: NodeId) {
        if receiver.is(Filter::HEAP)
            && matches!(self.heap[receiver].kind, ObjectKind::Instance(_) | ObjectKind::Closure { .. })
        {
            self.network.flow(Token::UNTRACKED, into);
        }
    }

    fn instantiate_builtin(&mut self, id: CallId, constructor: Token, shape: &'static Shape) -> Term {
        let kind = match shape.behaviour.construction {
            Construction::Array => ObjectKind::Array,
            Construction::Promise => ObjectKind::Promise,
            Construction::RegExp => return self.regexp().into(),
            Construction::Shared if shape.is_web() => {
                let Some(signature) = &shape.construct else { return Token::UNKNOWN.into() };
                return self.value_of_type(&signature.returns, Term::Nothing, None);
            }
            Construction::Shared => {
                let prototype = pellucid_hosts::shape_named(&format!("{}.prototype", shape.path));
                return prototype.map_or(Token::UNKNOWN, |prototype| self.host_value(prototype, None)).into();
            }
            Construction::Instance => return self.instantiate(id, constructor),
        };
        self.product(id, constructor, |solver| solver.new_object(kind, solver.origin_of_call(id)).into())
    }

    /// What a host function without a model does with its arguments, going by its signature.
    fn pass_to_host(
        &mut self,
        id: CallId,
        signature: &'static Signature,
        receiver: Term,
        is_ecmascript: bool,
        timing: Timing,
    ) {
        let atoms = || signature.parameters.iter().chain(&signature.rest).flatten();
        let callbacks: Vec<&Signature> = atoms()
            .filter_map(|atom| if let Atom::Callback(callback) = atom { Some(&**callback) } else { None })
            .collect();
        let takes_anything = |atom: &Atom| match atom {
            Atom::Instance(shape) => shape.get().has_string_index,
            _ => *atom == Atom::Unknown,
        };
        if callbacks.is_empty() && (is_ecmascript || !atoms().any(takes_anything)) {
            return;
        }
        let place = self.calls.all[id].place;
        let arguments = self.all_arguments(id);
        if callbacks.is_empty() {
            for argument in arguments {
                self.network.flow_only(argument, self.escaped, Filter::HEAP);
                self.hand_over(place, argument);
            }
            return;
        }
        // Overloads put the callback in different places, so any function is taken for it.
        let functions = self.union(arguments);
        let functions = self.network.filter(functions, Filter::FUNCTIONS);
        let mut fixed = SmallVec::new();
        for position in 0..callbacks.iter().map(|callback| callback.parameters.len()).max().unwrap_or(0) {
            let mut types: Vec<&Type> = callbacks.iter().filter_map(|it| it.parameters.get(position)).collect();
            types.dedup();
            let values: Vec<Term> = types.into_iter().map(|ty| self.value_of_type(ty, receiver, None)).collect();
            fixed.push(self.union(values));
        }
        let this = self.union([receiver, Token::UNTRACKED.into()]);
        let escaped = self.escaped;
        self.forward(id, functions, |call| {
            (call.edge, call.invocation, call.is_shallow) = (EdgeKind::Callback, Invocation::Call, true);
            call.source = call.source.max(Source::Declaration);
            (call.receiver, call.result, call.timing) = (Receiver::Given(this), Some(escaped), timing);
            (call.arguments.fixed, call.arguments.rest) = (fixed, Rest::Each(Token::UNTRACKED.into()));
        });
    }
}

fn mentions_unknown(ty: &Type) -> bool {
    ty.iter().any(|atom| match atom {
        Atom::Array(inner) | Atom::Promise(inner) => mentions_unknown(inner),
        _ => *atom == Atom::Unknown,
    })
}

fn class_of(shape: ShapeId) -> Class {
    let shape = shape.get();
    if shape.call.is_some() || shape.construct.is_some() { Class::Function } else { Class::Object }
}
