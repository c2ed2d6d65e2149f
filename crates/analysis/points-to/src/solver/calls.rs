//! Calls: how callees, receivers, arguments and results meet.

use index_vec::IndexVec;
use pellucid_ir::{FunctionId, Name};
use pellucid_models::Source;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::uses::Use;
use super::{FrameId, Place, Rule, Solver};
use crate::heap::{Field, ObjectKind};
use crate::limits;
use crate::network::{NodeId, Term};
use crate::token::{Class, Filter, Token};
use crate::{EdgeKind, Timing};

index_vec::define_index_type! { pub(crate) struct CallId = u32; }

/// A call that the source shows, or one that the language or the host makes.
#[derive(Clone)]
pub(crate) struct Call {
    /// `None` if code that we cannot see makes it.
    pub place: Option<Place>,
    pub edge: EdgeKind,
    /// When the built-in that has passed this call on calls back.
    pub timing: Timing,
    pub source: Source,
    pub invocation: Invocation,
    pub callee: Term,
    pub receiver: Receiver,
    pub arguments: Arguments,
    pub result: Option<NodeId>,
    /// The call that was passed on to make this one. Frames and objects are made once for each root.
    pub root: Option<CallId>,
    pub forwardings: u8,
    /// It only finds out what the callee returns, and adds nothing to the call graph.
    pub is_unlisted: bool,
    /// It only enters closures, in their shared frames, and ignores other callees.
    pub is_shallow: bool,
    /// How many functions have reached it so far.
    pub callees: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Invocation {
    Call,
    New,
    Super,
    /// With `new` if the callee is meant for it.
    Either,
}

#[derive(Clone, Copy)]
pub(crate) enum Receiver {
    None,
    Given(Term),
    /// The objects on which the callee was looked up: see [`Solver::method_receiver`].
    Owner(Term),
}

#[derive(Clone, Default)]
pub(crate) struct Arguments {
    pub fixed: SmallVec<[Term; 3]>,
    pub rest: Rest,
}

/// The arguments after those whose positions the source shows.
#[derive(Clone, Copy, Default)]
pub(crate) enum Rest {
    #[default]
    None,
    /// The elements of these arrays.
    Spread(Term),
    /// Any number of these values.
    Each(Term),
}

#[derive(Default)]
pub(crate) struct Calls {
    pub all: IndexVec<CallId, Call>,
    /// Each frame that each call enters.
    pub targets: Vec<(CallId, FrameId)>,
    /// How often each root call has been passed on after the first step.
    later_forwardings: FxHashMap<CallId, u32>,
    /// What each root call has made for each callee.
    products: FxHashMap<(CallId, Token), Term>,
}

impl Call {
    pub fn new(place: Option<Place>, edge: EdgeKind, callee: Term) -> Call {
        Call {
            place,
            edge,
            timing: Timing::Now,
            source: if edge == EdgeKind::Host { Source::Guess } else { Source::Code },
            invocation: Invocation::Call,
            callee,
            receiver: Receiver::None,
            arguments: Arguments::default(),
            result: None,
            root: None,
            forwardings: 0,
            is_unlisted: false,
            is_shallow: matches!(edge, EdgeKind::Accessor | EdgeKind::Host),
            callees: 0,
        }
    }

    pub fn on(self, receiver: Receiver) -> Call {
        Call { receiver, ..self }
    }

    pub fn with(self, fixed: impl IntoIterator<Item = Term>) -> Call {
        Call { arguments: Arguments { fixed: fixed.into_iter().collect(), rest: Rest::None }, ..self }
    }

    /// With `token` as the receiver and as every argument.
    pub fn with_only(self, token: Token) -> Call {
        let arguments = Arguments { fixed: SmallVec::new(), rest: Rest::Each(token.into()) };
        Call { arguments, receiver: Receiver::Given(token.into()), ..self }
    }

    pub fn giving(self, result: NodeId) -> Call {
        Call { result: Some(result), ..self }
    }

    pub fn unlisted(self) -> Call {
        Call { is_unlisted: true, receiver: Receiver::Given(Term::Nothing), ..self }
    }

    pub fn shallow(self) -> Call {
        Call { is_shallow: true, ..self }
    }
}

impl Receiver {
    pub fn term(self) -> Term {
        match self {
            Receiver::None => Token::UNDEFINED.into(),
            Receiver::Given(term) | Receiver::Owner(term) => term,
        }
    }
}

impl Solver<'_> {
    pub(super) fn call(&mut self, call: Call) {
        let callee = call.callee;
        if callee != Term::Nothing {
            let call = self.calls.all.push(Call { source: call.source.max(self.source), ..call });
            self.watch(callee, Rule::Call(call));
        }
    }

    /// Passes a call on to another callee, after `change`.
    pub(super) fn forward(&mut self, id: CallId, callee: Term, change: impl FnOnce(&mut Call)) {
        if let Some(root) = self.calls.all[id].root {
            let count = self.calls.later_forwardings.entry(root).or_default();
            *count += 1;
            if *count > limits::LATER_FORWARDINGS {
                return self.call_opaque(id, Token::UNTRACKED);
            }
        }
        let original = &self.calls.all[id];
        let root = original.root.or(Some(id));
        let mut call = Call { callee, root, forwardings: original.forwardings + 1, callees: 0, ..original.clone() };
        change(&mut call);
        if call.forwardings <= limits::FORWARDING_DEPTH {
            self.call(call);
        }
    }

    pub(super) fn dispatch(&mut self, id: CallId, callee: Token) {
        let is_shallow = self.calls.all[id].is_shallow;
        if callee.is(Filter::OPAQUE) && !is_shallow {
            return self.call_opaque(id, callee);
        }
        if !callee.is(Filter::FUNCTIONS) {
            if callee.is(Filter::HEAP) && self.heap[callee].kind == ObjectKind::Symbolic {
                self.report(Use::Call(id), callee);
            } else if callee.is(Filter::HEAP) && self.heap[callee].kind == ObjectKind::Library && !is_shallow {
                // Its type may have left out that it is a function.
                self.call_opaque(id, Token::UNKNOWN);
            }
            return;
        }
        self.calls.all[id].callees += 1;
        let is_vague = self.calls.all[id].callees > limits::HOST_CALLEES;
        match self.heap[callee].kind {
            ObjectKind::Closure { function, .. } => self.call_closure(id, callee, function),
            ObjectKind::Bound(bound) => self.call_bound(id, bound),
            ObjectKind::Resolver(into) => {
                if let Some(place) = self.calls.all[id].place {
                    let value = self.argument(id, 0);
                    self.watch(value, Rule::Await { place, into });
                }
            }
            _ if is_shallow => {}
            _ if is_vague => self.call_opaque(id, Token::UNTRACKED),
            ObjectKind::Intrinsic(intrinsic) => self.call_intrinsic(id, intrinsic),
            ObjectKind::Library => self.call_library(id, callee),
            _ => self.call_host(id, callee),
        }
    }

    fn call_closure(&mut self, id: CallId, closure: Token, function: FunctionId) {
        let definition = self.program.function(function);
        let is_new = match self.calls.all[id].invocation {
            Invocation::Call if definition.kind.is_class() => return,
            Invocation::New if !definition.is_constructor() => return,
            Invocation::New => true,
            Invocation::Either => self.is_meant_for_new(closure, function),
            Invocation::Call | Invocation::Super => false,
        };
        let (frame, is_shared) = self.frame_for(closure, id);
        let ports = self.frames.all[frame].ports.clone();
        let Call { place, edge, invocation, mut receiver, result, is_unlisted, .. } = self.calls.all[id];
        if is_unlisted {
            return self.give(id, ports.result);
        }
        self.calls.targets.push((id, frame));
        let was_called = std::mem::replace(&mut self.frames.state_mut(function).is_called, true);
        if was_called && edge == EdgeKind::Host && place.is_some() {
            // The arguments that real calls pass say more than a guess could.
            return;
        }

        // new F(): a fresh t with ⟦F.prototype⟧ ⊆ t.[[Prototype]] is `this` and the result.
        if is_new {
            receiver = Receiver::Given(self.instantiate(id, closure));
            self.give(id, receiver.term());
        }
        if !definition.is_strict && matches!(receiver.term(), Term::One(token) if token.is(Filter::NULLISH)) {
            receiver = Receiver::Given(self.global_of(function.module).into());
        }
        // A shared frame gets the owners of a method through the closure.
        let has_this = is_shared && matches!(receiver, Receiver::Owner(_));
        if !has_this && let Some(this) = ports.this {
            self.network.flow(receiver.term(), this);
        }
        if let Some(new_target) = ports.new_target {
            let passed = match invocation {
                _ if is_new => closure.into(),
                Invocation::Super => self.load(receiver.term(), Field::data(Name::CONSTRUCTOR)),
                _ => Token::UNDEFINED.into(),
            };
            self.network.flow(passed, new_target);
        }
        for &(position, parameter) in &ports.parameters {
            let argument = self.argument(id, position as usize);
            self.network.flow(argument, parameter);
        }
        for &(first, list) in &ports.lists {
            let (first, Arguments { fixed, rest }) = (first as usize, self.calls.all[id].arguments.clone());
            for (position, &argument) in fixed.iter().skip(first).enumerate() {
                self.write(list, Field::position(position), argument);
            }
            self.spread_into(list, fixed.len().saturating_sub(first), rest, first.saturating_sub(fixed.len()));
        }
        if let Some(result) = result {
            let is_constructing = is_new || invocation == Invocation::Super;
            self.network.flow_only(
                ports.result,
                result,
                if is_constructing { Filter::HEAP | Filter::OPAQUE } else { Filter::ALL },
            );
            if ports.returns_this {
                self.network.flow(receiver.term(), result);
            }
        }
    }

    /// A class, or a function whose `prototype` the program has filled or replaced.
    pub(super) fn is_meant_for_new(&self, closure: Token, function: FunctionId) -> bool {
        let function = self.program.function(function);
        let is_filled = |prototype: Token| {
            prototype.is(Filter::HEAP)
                && self.heap.slots_of(prototype).any(|slot| slot.is_written && slot.field.is_listed())
        };
        let prototypes = self.heap.find_slot(closure, Field::data(Name::PROTOTYPE));
        function.kind.is_class()
            || function.is_constructor()
                && prototypes.is_some_and(|slot| self.network.tokens(slot.node).iter().any(is_filled))
    }

    /// The object that `new constructor` makes at this call.
    pub(super) fn instantiate(&mut self, id: CallId, constructor: Token) -> Term {
        self.product(id, constructor, |solver| {
            let origin = solver.origin_of_call(id).or(solver.heap[constructor].origin);
            let object = solver.heap.allocate(Class::Object, ObjectKind::Instance(constructor), origin);
            let prototypes = solver.read(constructor, Field::data(Name::PROTOTYPE));
            solver.watch(prototypes, Rule::Inherit(object));
            object.into()
        })
    }

    /// What `make` gives, the first time that this call or its root asks on behalf of `callee`.
    pub(super) fn product(&mut self, id: CallId, callee: Token, make: impl FnOnce(&mut Self) -> Term) -> Term {
        let key = (self.calls.all[id].root.unwrap_or(id), callee);
        if let Some(&product) = self.calls.products.get(&key) {
            return product;
        }
        let product = make(self);
        self.calls.products.insert(key, product);
        product
    }

    pub(super) fn origin_of_call(&self, id: CallId) -> Option<pellucid_ir::Site> {
        self.origin(self.calls.all[id].place?)
    }

    pub(super) fn argument(&mut self, id: CallId, position: usize) -> Term {
        let Arguments { fixed, rest } = &self.calls.all[id].arguments;
        match (fixed.get(position), *rest) {
            (Some(&argument), _) | (None, Rest::Each(argument)) => argument,
            (None, Rest::None) => Token::UNDEFINED.into(),
            (None, Rest::Spread(lists)) => self.load(lists, Field::position(position - fixed.len())),
        }
    }

    /// Every argument, in no order.
    pub(super) fn all_arguments(&mut self, id: CallId) -> SmallVec<[Term; 3]> {
        let Arguments { mut fixed, rest } = self.calls.all[id].arguments.clone();
        fixed.push(self.rest_items(rest));
        fixed
    }

    pub(super) fn rest_items(&mut self, rest: Rest) -> Term {
        match rest {
            Rest::None => Term::Nothing,
            Rest::Each(each) => each,
            Rest::Spread(lists) => self.load(lists, Field::Items),
        }
    }

    pub(super) fn give(&mut self, id: CallId, value: impl Into<Term>) {
        if let Some(result) = self.calls.all[id].result {
            self.network.flow(value, result);
        }
    }

    pub(super) fn call_opaque(&mut self, id: CallId, callee: Token) {
        if self.calls.all[id].invocation != Invocation::Super {
            self.give(id, callee);
        }
        let receiver = self.calls.all[id].receiver;
        for value in self.all_arguments(id).into_iter().chain([receiver.term()]) {
            self.release(value, callee);
        }
        if callee == Token::PLACEHOLDER {
            for argument in self.all_arguments(id) {
                self.network.flow_only(argument, self.lost.given_to_placeholders, Filter::FUNCTIONS);
            }
        }
        if callee == Token::UNKNOWN {
            self.postponed.handovers.push((id, self.network.payer));
        }
    }

    pub(super) fn decide_handover(&mut self, id: CallId) {
        self.trace_library_call(id);
        if self.calls.all[id].callees == 0 {
            for argument in self.all_arguments(id) {
                self.hand_over(self.calls.all[id].place, argument);
            }
        }
    }

    /// Functions handed to code that we cannot see count as called.
    pub(super) fn hand_over(&mut self, place: Option<Place>, functions: Term) {
        let mut call = Call::new(place, EdgeKind::Host, functions).with_only(Token::UNKNOWN).giving(self.escaped);
        call.invocation = Invocation::Either;
        self.call(call);
    }

    /// Writes `rest`, less its first `skipped` items, to `array` from `position` on.
    pub(super) fn spread_into(&mut self, array: Token, position: usize, rest: Rest, skipped: usize) {
        match rest {
            Rest::None => {}
            Rest::Each(each) => self.write(array, Field::AnyPosition, each),
            Rest::Spread(lists) => {
                let last = usize::from(limits::POSITIONS);
                for from in skipped.min(last)..=last {
                    let item = self.load(lists, Field::position(from));
                    let to = position + from.saturating_sub(skipped);
                    // The last position stands for all later ones, on both sides.
                    for to in to..=if from == last { to.max(last) } else { to } {
                        self.write(array, Field::position(to), item);
                    }
                }
            }
        }
    }
}
