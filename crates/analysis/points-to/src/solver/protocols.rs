//! What the language does to values on its own: iteration, `await`, and conversion to primitives.

use pellucid_ir::{Name, Site, Value, Walk};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Place, Rule, Solver};
use crate::EdgeKind;
use crate::heap::{Field, ObjectKind, Property, Text};
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};

/// Most values never meet a protocol's methods, so the calls are only set up for the first that does.
#[derive(Default)]
pub(super) struct Protocols {
    /// For each instruction and result, the objects that go the long way.
    takers: FxHashMap<(Place, Option<NodeId>), NodeId>,
    awaited: FxHashSet<(NodeId, Token)>,
}

impl Solver<'_> {
    /// Adds `token` to the objects that `set_up` deals with at this place.
    fn take(&mut self, place: Place, into: Option<NodeId>, token: Token, set_up: impl FnOnce(&mut Self, Term)) {
        let node = match self.protocols.takers.get(&(place, into)) {
            Some(&node) => node,
            None => {
                let node = self.network.node();
                self.protocols.takers.insert((place, into), node);
                set_up(self, node.into());
                node
            }
        };
        self.network.flow(token, node);
    }

    fn call_method(&mut self, place: Place, edge: EdgeKind, objects: Term, property: Property) -> Term {
        let (result, callee) = (self.network.node(), self.load(objects, Field::Data(property)));
        let receiver = self.method_receiver(objects, Field::Data(property));
        self.call(Call::new(Some(place), edge, callee).on(receiver).giving(result));
        result.into()
    }

    /// A walk over keys is the keys themselves. A walk over values is a set of arrays, so that
    /// spreading and destructuring keep the positions that are known.
    pub(super) fn iterate(&mut self, place: Place, iterables: Term, walk: Walk) -> Term {
        match walk {
            Walk::Keys => self.derive(iterables, Rule::Keys),
            _ => self.derive(iterables, |into| Rule::Iterate { place, walk, into }),
        }
    }

    pub(super) fn iterate_token(&mut self, place: Place, walk: Walk, into: NodeId, token: Token) {
        let is_list =
            token.is(Filter::HEAP) && matches!(self.heap[token].kind, ObjectKind::Array | ObjectKind::Arguments);
        if is_list || token.is(Filter::OPAQUE) {
            self.network.flow(token, into);
        } else if token.is(Filter::STRINGS) {
            self.network.flow(Token::STRING, into);
        } else if token.is(Filter::HEAP) {
            self.take(place, Some(into), token, |solver, iterables| {
                let items = solver.run_iterators(place, walk, iterables);
                let array = solver.new_array(items, None);
                solver.network.flow(array, into);
            });
        }
    }

    /// `iterables[Symbol.iterator]().next().value`, and what the host keeps under `$items`.
    fn run_iterators(&mut self, place: Place, walk: Walk, iterables: Term) -> Term {
        let symbols: &[&str] =
            if walk == Walk::AsyncValues { &["@@asyncIterator", "@@iterator"] } else { &["@@iterator"] };
        let iterators: Vec<Term> = (symbols.iter())
            .map(|symbol| {
                let property = Property::Symbol(self.heap.well_known_symbol(symbol));
                self.call_method(place, EdgeKind::Implicit, iterables, property)
            })
            .collect();
        let iterators = self.union(iterators);
        let mut steps = self.call_method(place, EdgeKind::Implicit, iterators, Property::Name(Name::new("next")));
        if walk == Walk::AsyncValues {
            steps = self.awaited(place, steps);
        }
        let values = self.get(place, steps, Field::data(Name::new("value")), None);
        let declared = self.load(iterables, self.host.fields.items);
        self.union([values, declared])
    }

    pub(super) fn keys_of(&mut self, token: Token, into: NodeId) {
        let key = match token.class() {
            Class::Basic if token != Token::UNKNOWN && token.is(Filter::OPAQUE) => token,
            Class::Basic if token == Token::UNKNOWN => Token::STRING,
            Class::Function | Class::Object => match self.heap[token].kind {
                ObjectKind::Array | ObjectKind::Arguments => Token::NUMBER,
                _ => self.heap.text_token(Text::KeyOf(token)),
            },
            _ => return,
        };
        self.network.flow(key, into);
    }

    pub(super) fn new_promise(&mut self, value: Term, origin: Option<Site>) -> Token {
        let promise = self.new_object(ObjectKind::Promise, origin);
        self.write(promise, self.host.fields.value, value);
        promise
    }

    pub(super) fn awaited(&mut self, place: Place, value: Term) -> Term {
        match value {
            Term::One(token) if !token.is(Filter::HEAP) => value,
            _ => self.derive(value, |into| Rule::Await { place, into }),
        }
    }

    pub(super) fn await_token(&mut self, place: Place, into: NodeId, token: Token) {
        if !token.is(Filter::HEAP) {
            return self.network.flow(token, into);
        }
        let kind = self.heap[token].kind;
        if kind == ObjectKind::Promise {
            // What a promise holds has been awaited already.
            let value = self.read(token, self.host.fields.value);
            return self.network.flow(value, into);
        }
        if let Some(value) = self.library_fulfilment(token) {
            return self.network.flow(value, into);
        }
        self.network.flow(token, into);
        if kind != ObjectKind::Array && self.protocols.awaited.insert((into, token)) {
            self.take(place, Some(into), token, |solver, thenables| {
                let then = solver.load(thenables, Field::data(Name::new("then")));
                let then = solver.network.filter(then, Filter::FUNCTIONS);
                let resolve = solver.new_object(ObjectKind::Resolver(into), None);
                let call =
                    Call::new(Some(place), EdgeKind::Implicit, then).with([resolve.into(), Token::UNTRACKED.into()]);
                let receiver = solver.method_receiver(thenables, Field::data(Name::new("then")));
                solver.call(call.on(receiver).shallow());
            });
        }
    }

    pub(super) fn convert(&mut self, place: Place, operand: Value, sum: Option<NodeId>) {
        match self.frames.value(Place { value: operand, ..place }) {
            Term::One(token) => self.convert_token(place, sum, token),
            operand => self.watch(operand, Rule::Convert { place, sum }),
        }
    }

    pub(super) fn convert_token(&mut self, place: Place, sum: Option<NodeId>, token: Token) {
        if let Some(sum) = sum {
            let result = match token {
                _ if token.is(Filter::OPAQUE) => token,
                _ if token.is(Filter::STRINGS | Filter::HEAP) => Token::STRING,
                _ => Token::NUMBER,
            };
            self.network.flow(result, sum);
        }
        if token.class() == Class::Object
            && matches!(self.heap[token].kind, ObjectKind::Instance(_) | ObjectKind::Plain)
        {
            self.take(place, None, token, |solver, objects| {
                let to_primitive = Property::Symbol(solver.heap.well_known_symbol("@@toPrimitive"));
                for property in
                    [to_primitive, Property::Name(Name::new("valueOf")), Property::Name(Name::new("toString"))]
                {
                    let method = solver.load(objects, Field::Data(property));
                    let receiver = solver.method_receiver(objects, Field::Data(property));
                    solver.call(Call::new(Some(place), EdgeKind::Implicit, method).on(receiver).shallow());
                }
            });
        }
    }
}
