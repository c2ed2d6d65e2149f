//! The few operations that models cannot write in JavaScript. `intrinsics.d.ts` beside the models describes them.

use index_vec::IndexVec;
use pellucid_dom::Lookup;
use pellucid_ir::{Name, Role};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::{Arguments, Invocation, Receiver, Rest};
use super::properties::{Access, Mode};
use super::{CallId, Rule, Solver};
use crate::Action;
use crate::heap::{Field, ObjectKind, Text};
use crate::network::{NodeId, Term};
use crate::token::{Filter, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Intrinsic {
    Call,
    Apply,
    Bind,
    Require,
    Symbol,
    AnyKey,
    Assign,
    DefineGetter,
    DefineSetter,
    ValueOf,
    GetterOf,
    SetterOf,
    Escape,
    HandOver,
    Unknown,
    Untracked,
    KnownFunction,
    Instance,
    Listen { is_once: bool },
    Emit,
    Remove,
    Select(Lookup),
    Collection,
    Event,
}

index_vec::define_index_type! { pub(crate) struct BoundId = u32; }

/// What `bind` was given.
#[derive(Clone)]
struct Bound {
    target: NodeId,
    this: NodeId,
    arguments: SmallVec<[NodeId; 2]>,
    /// Further arguments, if nobody knows how many.
    rest: Option<NodeId>,
}

#[derive(Default)]
pub(super) struct BoundFunctions {
    all: IndexVec<BoundId, Bound>,
    tokens: FxHashMap<(CallId, usize, bool), (Token, BoundId)>,
}

impl Solver<'_> {
    /// The value of a global that only models see.
    pub(super) fn model_global(&mut self, name: Name) -> Option<Token> {
        let intrinsic = match name.as_str().strip_prefix('$')? {
            "string" => return Some(Token::STRING),
            "maybe" => return Some(Token::BOOLEAN),
            "call" => Intrinsic::Call,
            "apply" => Intrinsic::Apply,
            "bind" => Intrinsic::Bind,
            "require" => Intrinsic::Require,
            "symbol" => Intrinsic::Symbol,
            "anyKey" => Intrinsic::AnyKey,
            "assign" => Intrinsic::Assign,
            "defineGetter" => Intrinsic::DefineGetter,
            "defineSetter" => Intrinsic::DefineSetter,
            "valueOf" => Intrinsic::ValueOf,
            "getterOf" => Intrinsic::GetterOf,
            "setterOf" => Intrinsic::SetterOf,
            "escape" => Intrinsic::Escape,
            "handOver" => Intrinsic::HandOver,
            "unknown" => Intrinsic::Unknown,
            "untracked" => Intrinsic::Untracked,
            "knownFunction" => Intrinsic::KnownFunction,
            "instance" => Intrinsic::Instance,
            "listen" => Intrinsic::Listen { is_once: false },
            "listenOnce" => Intrinsic::Listen { is_once: true },
            "emit" => Intrinsic::Emit,
            "remove" => Intrinsic::Remove,
            "window" => return Some(self.host_object(pellucid_hosts::window())),
            "byId" => Intrinsic::Select(Lookup::Id),
            "byClass" => Intrinsic::Select(Lookup::Class),
            "byName" => Intrinsic::Select(Lookup::Name),
            "byTag" => Intrinsic::Select(Lookup::Tag),
            "bySelector" => Intrinsic::Select(Lookup::Selector),
            "collection" => Intrinsic::Collection,
            "event" => Intrinsic::Event,
            _ => return None,
        };
        Some(self.intrinsic(intrinsic))
    }

    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic) -> Token {
        if let Some(&token) = self.host.intrinsics.get(&intrinsic) {
            return token;
        }
        let token = self.new_object(ObjectKind::Intrinsic(intrinsic), None);
        self.host.intrinsics.insert(intrinsic, token);
        if intrinsic == Intrinsic::Require {
            self.write(token, Field::AnyName, Token::UNTRACKED.into());
        }
        token
    }

    pub(super) fn call_intrinsic(&mut self, id: CallId, intrinsic: Intrinsic) {
        let (place, this) = (self.calls.all[id].place, self.calls.all[id].receiver.term());
        let first = self.argument(id, 0);
        match intrinsic {
            Intrinsic::Call | Intrinsic::Apply => {
                let arguments = match intrinsic {
                    Intrinsic::Call => self.arguments_after_first(id),
                    _ => Arguments { fixed: SmallVec::new(), rest: Rest::Spread(self.argument(id, 1)) },
                };
                self.forward(id, this, |call| (call.receiver, call.arguments) = (Receiver::Given(first), arguments));
            }
            Intrinsic::Bind => self.bind(id, this, first),
            Intrinsic::Require => self.watch(first, Rule::Require(id)),
            Intrinsic::Symbol => {
                let symbol = self.new_symbol(id, first);
                self.give(id, symbol);
            }
            Intrinsic::AnyKey => {
                let keys = self.derive(first, Rule::Keys);
                self.give(id, keys);
            }
            Intrinsic::Assign => {
                let source = self.argument(id, 1);
                self.store(first, Field::Sources, source);
            }
            Intrinsic::DefineGetter | Intrinsic::DefineSetter => {
                let role = if intrinsic == Intrinsic::DefineGetter { Role::Getter } else { Role::Setter };
                let (key, accessor) = (self.argument(id, 1), self.argument(id, 2));
                if let Some(place) = place {
                    self.access_computed(Access { place, object: first, mode: Mode::Define(role, accessor) }, key);
                }
            }
            Intrinsic::ValueOf => self.describe(id, Role::Field),
            Intrinsic::GetterOf => self.describe(id, Role::Getter),
            Intrinsic::SetterOf => self.describe(id, Role::Setter),
            Intrinsic::Escape => self.network.flow_only(first, self.escaped, Filter::HEAP),
            Intrinsic::HandOver => self.hand_over(place, first),
            Intrinsic::Unknown => self.give(id, Token::UNKNOWN),
            Intrinsic::Untracked => self.give(id, Token::UNTRACKED),
            Intrinsic::KnownFunction => {
                let functions = self.network.filter(first, Filter::FUNCTIONS);
                self.give(id, functions);
            }
            Intrinsic::Instance | Intrinsic::Collection => {
                let path = if let Term::One(path) = first
                    && let Some(Text::Exact(path)) = self.heap.text(path)
                {
                    path.as_str()
                } else {
                    ""
                };
                let shape = pellucid_hosts::shape_named(path).expect("the models name shapes that the tables have");
                let (items, origin) = (self.argument(id, 1), self.origin_of_call(id));
                let made = if intrinsic == Intrinsic::Instance {
                    self.new_host_value(shape, origin).into()
                } else {
                    self.collection(id, shape, items)
                };
                self.give(id, made);
            }
            Intrinsic::Listen { is_once } => self.signal_of_call(id, Action::Listen { is_once }),
            Intrinsic::Emit => self.signal_of_call(id, Action::Emit),
            Intrinsic::Remove => self.signal_of_call(id, Action::Remove),
            Intrinsic::Select(lookup) => {
                let elements = self.derive(first, |into| Rule::Select(lookup, into));
                self.give(id, elements);
            }
            Intrinsic::Event => {
                let name = self.argument(id, 1);
                let event = self.derive(name, |into| Rule::Event(first, into));
                self.give(id, event);
            }
        }
    }

    fn describe(&mut self, id: CallId, role: Role) {
        let (object, key) = (self.argument(id, 0), self.argument(id, 1));
        if let (Some(place), Some(result)) = (self.calls.all[id].place, self.calls.all[id].result) {
            self.access_computed(Access { place, object, mode: Mode::Describe(role, result) }, key);
        }
    }

    fn signal_of_call(&mut self, id: CallId, action: Action) {
        let call = &self.calls.all[id];
        let terms = [0, 1, 2].map(|position| call.arguments.fixed.get(position).copied().unwrap_or(Term::Nothing));
        if let Some(place) = call.place {
            self.signal(place, action, terms);
        }
    }

    /// The function that was bound, and its receiver.
    pub fn bound_parts(&self, bound: BoundId) -> (Term, Term) {
        (self.bound.all[bound].target.into(), self.bound.all[bound].this.into())
    }

    /// One symbol for each call, or for each key of the global registry.
    fn new_symbol(&mut self, id: CallId, key: Term) -> Term {
        let this = self.intrinsic(Intrinsic::Symbol);
        if key == Token::UNDEFINED.into() {
            return self.product(id, this, |solver| solver.heap.new_symbol().into());
        }
        self.derive(key, Rule::Registered)
    }

    pub(super) fn registered_symbol(&mut self, key: Token, into: NodeId) {
        let symbol = match self.heap.field_of(key) {
            Some(_) => *self.host.registry.entry(key).or_insert_with(|| self.heap.new_symbol()),
            None => Token::SYMBOL,
        };
        self.network.flow(symbol, into);
    }

    fn arguments_after_first(&mut self, id: CallId) -> Arguments {
        let mut arguments = self.calls.all[id].arguments.clone();
        if !arguments.fixed.is_empty() {
            arguments.fixed.remove(0);
        } else if let Rest::Spread(_) = arguments.rest {
            let shifted =
                self.product(id, Token::UNDEFINED, |solver| solver.new_object(ObjectKind::Array, None).into());
            if let Term::One(array) = shifted {
                self.spread_into(array, 0, arguments.rest, 1);
            }
            arguments.rest = Rest::Spread(shifted);
        }
        arguments
    }

    fn bind(&mut self, id: CallId, target: Term, this: Term) {
        let Arguments { fixed, rest } = self.arguments_after_first(id);
        let key = (self.calls.all[id].root.unwrap_or(id), fixed.len(), !matches!(rest, Rest::None));
        let (token, bound) = match self.bound.tokens.get(&key) {
            Some(&known) => known,
            None => {
                let mut node = || self.network.node();
                let arguments = fixed.iter().map(|_| node()).collect();
                let bound =
                    self.bound.all.push(Bound { target: node(), this: node(), arguments, rest: key.2.then(node) });
                let token = self.new_object(ObjectKind::Bound(bound), self.origin_of_call(id));
                self.bound.tokens.insert(key, (token, bound));
                (token, bound)
            }
        };
        let bound = self.bound.all[bound].clone();
        let rest = self.rest_items(rest);
        let inputs = [target, this].into_iter().chain(fixed).chain([rest]);
        for (input, node) in inputs.zip([bound.target, bound.this].into_iter().chain(bound.arguments).chain(bound.rest))
        {
            self.network.flow(input, node);
        }
        self.give(id, token);
    }

    pub(super) fn call_bound(&mut self, id: CallId, bound: BoundId) {
        let bound = self.bound.all[bound].clone();
        let mut arguments =
            Arguments { fixed: bound.arguments.iter().map(|&node| node.into()).collect(), rest: Rest::None };
        if let Some(rest) = bound.rest {
            let passed = self.all_arguments(id);
            arguments.rest = Rest::Each(self.union(passed.into_iter().chain([rest.into()])));
        } else {
            arguments.fixed.extend_from_slice(&self.calls.all[id].arguments.fixed);
            arguments.rest = self.calls.all[id].arguments.rest;
        }
        self.forward(id, bound.target.into(), |call| {
            call.arguments = arguments;
            if call.invocation != Invocation::Super {
                call.receiver = Receiver::Given(bound.this.into());
            }
        });
    }
}
