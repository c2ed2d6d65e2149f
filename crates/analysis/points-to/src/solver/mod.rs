//! Turns IR into constraints, as it becomes reachable, and solves them.
//!
//! [`Solver`] is the core: the rules for calls, objects, modules and the host, which all lead to one another. In their
//! formulas, `⟦x⟧` is the set of tokens of `x`, and `t.f` is the slot `f` of the object `t`.
//!
//! Clients drive the core. `generate` states the constraints of each frame. `uncalled`, `recording`, `snapshots` and
//! `uses` each add what the code alone does not show, once the core has settled.

mod calls;
mod contexts;
mod escape;
mod frames;
mod generate;
mod host;
mod intrinsics;
mod modules;
mod objects;
mod packages;
mod properties;
mod protocols;
mod recording;
mod snapshots;
mod surfaces;
mod uncalled;
mod uses;
mod web;

use std::mem;

pub(crate) use calls::{Call, CallId};
pub(crate) use frames::{FrameId, Place};
use index_vec::IndexVec;
pub(crate) use intrinsics::{BoundId, Intrinsic};
use packages::account_of;
use pellucid_dom::Lookup;
use pellucid_domains::StringDomain;
use pellucid_ir::{Name, Program, Walk};
use pellucid_models::{Models, Source};
use rustc_hash::FxHashMap;
pub(crate) use uses::UseAnalysis;

use crate::heap::{Field, Heap, SlotId, Text};
use crate::limits;
use crate::network::{AccountId, Network, NodeId, Term, WatcherId};
use crate::signals::{Action, Noted};
use crate::token::{Filter, Token};

pub(crate) struct Solver<'p> {
    pub program: &'p Program,
    pub models: &'p Models,
    strings: StringDomain,
    pub network: Network,
    pub heap: Heap,
    pub frames: frames::Frames,
    contexts: contexts::Contexts<'p>,
    pub calls: calls::Calls,
    pub modules: modules::Modules,
    pub host: host::Host,
    pub web: web::Web<'p>,
    pub signals: Vec<Noted>,
    libraries: surfaces::Libraries,
    pub snapshots: snapshots::Snapshots,
    /// What use analysis has not yet been told.
    uses: Vec<(uses::Use, Token, AccountId)>,
    /// What the calls that are added now rest on.
    source: Source,
    /// The first of [`calls::Calls::targets`] that rests on use analysis.
    pub guessed_from: usize,
    accesses: properties::Accesses,
    bound: intrinsics::BoundFunctions,
    rules: IndexVec<WatcherId, Rule>,
    protocols: protocols::Protocols,
    /// What code that we cannot see gets hold of.
    pub escaped: NodeId,
    pub lost: escape::Lost,
    postponed: Postponed,
    /// The call graph is complete, and the solver is spreading [`Token::UNTRACKED`].
    is_analyzing_escapes: bool,
}

/// What to do with each token that reaches a node.
#[derive(Clone, Copy)]
enum Rule {
    Load {
        field: Field,
        into: NodeId,
    },
    Store {
        field: Field,
        value: Term,
    },
    /// The token is a key of this access.
    Computed(properties::AccessId),
    /// The token is a prototype of this object.
    Inherit(Token),
    /// The token's properties are copied to this object.
    CopyTo(Token),
    /// The token is a receiver of the method in this field.
    Receive(Field),
    /// The token is a method of this object.
    BindThis(Token),
    Call(CallId),
    /// The token is a specifier passed to `require`.
    Require(CallId),
    /// The token is a key of a frame's split; `rest` takes those that get no frame of their own.
    Split {
        frame: FrameId,
        split: u16,
        rest: NodeId,
    },
    Iterate {
        place: Place,
        walk: Walk,
        into: NodeId,
    },
    Keys(NodeId),
    /// The token is the receiver of a built-in whose result is the node.
    Species(NodeId),
    /// The keys of the token, its prototypes included, go to the node.
    AllKeys(NodeId),
    /// The token is a value that a read with an unknown key may give.
    Guess(NodeId),
    /// Any token makes `into` hold this string.
    Stringify {
        string: Token,
        into: NodeId,
    },
    /// The token is the key of a property; `into` takes it if it fits the pattern.
    Match {
        pattern: Token,
        into: NodeId,
    },
    /// `into` takes the token if `Array.isArray` may give `holds` for it.
    IsArray {
        holds: bool,
        into: NodeId,
    },
    /// The token is a key passed to `Symbol.for`.
    Registered(NodeId),
    Await {
        place: Place,
        into: NodeId,
    },
    /// The token is converted to a primitive; `sum` is the result if that is for `+`.
    Convert {
        place: Place,
        sum: Option<NodeId>,
    },
    /// The token gets an `on...` handler, which a host object will call.
    Handler {
        place: Place,
        key: Name,
        value: Term,
    },
    /// The token is the text of a look-up in the document.
    Select(Lookup, NodeId),
    /// The token is the name of an event that these targets are listened to for.
    Event(Term, NodeId),
    /// The token was written to this object under an unknown name.
    Unnamed(Token),
    /// Use analysis is told of the token.
    Report(uses::Use),
    /// The token is passed to a package.
    Pass(surfaces::PassingId),
    /// The token is what a package's promise is declared to hold.
    Settle(NodeId),
    Escape,
    Lose,
}

impl Rule {
    /// The tokens that matter to it.
    fn filter(self) -> Filter {
        match self {
            Rule::BindThis(_) => Filter::FUNCTIONS,
            Rule::Unnamed(_) | Rule::Species(_) => Filter::HEAP,
            Rule::Load { .. } | Rule::Receive(_) => !Filter::NULLISH,
            Rule::Store { .. } | Rule::Inherit(_) | Rule::CopyTo(_) | Rule::Call(_) | Rule::Keys(_) => {
                Filter::HEAP | Filter::OPAQUE
            }
            _ => Filter::ALL,
        }
    }

    /// Whether it matters which string arrives.
    fn reads_text(self) -> bool {
        use Rule::*;
        matches!(
            self,
            Computed(_)
                | Match { .. }
                | Require(_)
                | Split { .. }
                | Registered(_)
                | IsArray { .. }
                | Await { .. }
                | Settle(_)
                | Select(..)
                | Event(..)
        )
    }
}

/// Decisions that rest on something *not* being there wait until nothing else is left to do. Each is kept with its
/// payer.
#[derive(Default)]
struct Postponed {
    /// Slots of prototypes, which inherit unless they override.
    inheritance: Vec<(SlotId, AccountId)>,
    /// Slots that were read, and fall back on [`Field::AnyName`] if they stay empty.
    misses: Vec<(SlotId, AccountId)>,
    /// The misses of each object that has no such values yet.
    unnamed: FxHashMap<Token, Vec<(SlotId, AccountId)>>,
    /// Calls of unknown values, which call their arguments if no callee turns up.
    handovers: Vec<(CallId, AccountId)>,
}

impl<'p> Solver<'p> {
    pub fn new(program: &'p Program, models: &'p Models, strings: StringDomain) -> Solver<'p> {
        let contexts = contexts::Contexts::new(program);
        let mut network = Network::new(limits::NETWORK, packages::accounts(program, &contexts));
        let mut solver = Solver {
            program,
            models,
            strings,
            libraries: surfaces::Libraries::default(),
            snapshots: snapshots::Snapshots::default(),
            uses: Vec::new(),
            source: Source::Code,
            guessed_from: usize::MAX,
            escaped: network.sink(),
            lost: escape::Lost::new(&mut network),
            network,
            heap: Heap::default(),
            frames: frames::Frames::new(program),
            contexts,
            calls: calls::Calls::default(),
            modules: modules::Modules::new(program),
            host: host::Host::default(),
            web: web::Web::new(program),
            signals: Vec::new(),
            accesses: properties::Accesses::default(),
            bound: intrinsics::BoundFunctions::default(),
            rules: IndexVec::new(),
            protocols: protocols::Protocols::default(),
            postponed: Postponed::default(),
            is_analyzing_escapes: false,
        };
        solver.load_models();
        solver
    }

    /// Runs the entries, and then the project's functions that nothing has called, on `argument`.
    pub fn solve(&mut self, argument: Token) {
        for (id, module) in self.program.modules.iter_enumerated() {
            if module.is_entry {
                self.evaluate(id);
            }
        }
        self.settle();
        recording::add_calls(self);
        while uncalled::call_some(self, argument) {
            self.settle();
        }
    }

    /// Reaches the fixed point, postponed decisions included.
    fn settle(&mut self) {
        self.propagate();
        while self.decide() {
            self.propagate();
        }
    }

    /// Makes the postponed decisions of the most urgent kind. Returns `false` if there is none.
    fn decide(&mut self) -> bool {
        if !self.postponed.inheritance.is_empty() {
            for (slot, payer) in mem::take(&mut self.postponed.inheritance) {
                self.network.payer = payer;
                self.decide_inheritance(slot);
            }
        } else if !self.is_analyzing_escapes && self.source == Source::Code && snapshots::load_missing(self) {
            return true;
        } else if !self.postponed.misses.is_empty() {
            for (slot, payer) in mem::take(&mut self.postponed.misses) {
                self.network.payer = payer;
                self.decide_miss(slot);
            }
        } else if !self.postponed.handovers.is_empty() {
            for (call, payer) in mem::take(&mut self.postponed.handovers) {
                self.network.payer = payer;
                self.decide_handover(call);
            }
        } else {
            return false;
        }
        true
    }

    fn propagate(&mut self) {
        loop {
            while let Some(frame) = self.frames.ungenerated.pop_front() {
                generate::Generator::new(self, frame).run();
            }
            while let Some((source, slot)) = self.heap.uncopied.pop() {
                self.copy_slot(source, slot);
            }
            self.program.cancellation.check();
            let Some(notice) = self.network.next_notice() else { return };
            let rule = self.rules[notice.watcher];
            let without_texts = if rule.reads_text() { None } else { notice.tokens.without_texts() };
            // A built-in among many objects is there by imprecision, and a write to it would reach the whole program.
            let spares_builtins = matches!(rule, Rule::Store { .. }) && notice.size > limits::BUILT_IN_COMPANY;
            for token in without_texts.as_ref().unwrap_or(&notice.tokens).iter() {
                let is_spared = spares_builtins && self.is_shared_builtin(token);
                self.apply(rule, if is_spared { Token::UNTRACKED } else { token });
            }
        }
    }

    fn apply(&mut self, rule: Rule, token: Token) {
        match rule {
            Rule::Load { field, into } => {
                let found = self.read(token, field);
                self.network.flow(found, into);
            }
            Rule::Store { field, value } => self.write(token, field, value),
            Rule::Computed(access) => self.access_with_key(access, token),
            Rule::Inherit(object) => self.add_prototype(object, token),
            Rule::CopyTo(object) => self.add_source(object, token),
            Rule::Receive(field) => self.receive(token, field),
            Rule::BindThis(object) => self.bind_this(token, object),
            Rule::Call(call) => self.dispatch(call, token),
            Rule::Require(call) => self.require(call, token),
            Rule::Split { frame, split, rest } => self.split_on(frame, split, rest, token),
            Rule::Iterate { place, walk, into } => self.iterate_token(place, walk, into, token),
            Rule::Keys(into) => self.keys_of(token, into),
            Rule::IsArray { holds, into } => {
                if self.heap.is_array(token).is_none_or(|is_array| is_array == holds) {
                    self.network.flow(token, into);
                }
            }
            Rule::Stringify { string, into } => self.network.flow(string, into),
            Rule::Match { pattern, into } => self.match_key(pattern, token, into),
            Rule::Guess(into) => self.guess(token, into),
            Rule::AllKeys(into) => self.all_keys(token, into),
            Rule::Species(into) => self.species(token, into),
            Rule::Registered(into) => self.registered_symbol(token, into),
            Rule::Await { place, into } => self.await_token(place, into, token),
            Rule::Convert { place, sum } => self.convert_token(place, sum, token),
            Rule::Handler { place, key, value } => self.set_handler(place, token, key, value),
            Rule::Select(lookup, into) => self.select(lookup, token, into),
            Rule::Event(targets, into) => self.event_object(targets, token, into),
            Rule::Unnamed(object) => self.reconsider_misses(object, token),
            Rule::Report(usage) => self.report(usage, token),
            Rule::Pass(passing) => self.pass_token(passing, token),
            Rule::Settle(into) => self.settle_token(token, into),
            Rule::Lose => self.lose(token),
            Rule::Escape => self.escape(token),
        }
    }

    fn watch(&mut self, term: impl Into<Term>, rule: Rule) {
        let term = term.into();
        if term != Term::Nothing {
            let watcher = self.rules.push(rule);
            self.network.watch(term, watcher, rule.filter());
        }
    }

    /// A new node, filled by `rule` from the tokens of `term`.
    fn derive(&mut self, term: Term, rule: impl FnOnce(NodeId) -> Rule) -> Term {
        if term == Term::Nothing {
            return term;
        }
        let node = self.network.node();
        self.watch(term, rule(node));
        node.into()
    }

    fn union(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut terms = terms.into_iter().filter(|&term| term != Term::Nothing).peekable();
        let Some(first) = terms.next() else { return Term::Nothing };
        if terms.peek().is_none() {
            return first;
        }
        let node = self.network.node();
        for term in std::iter::once(first).chain(terms) {
            self.network.flow(term, node);
        }
        node.into()
    }

    /// `terms` are the emitter, the name and the listener.
    fn signal(&mut self, place: Place, action: Action, terms: [Term; 3]) {
        self.signals.push(Noted { place, action, terms });
    }

    fn report(&mut self, usage: uses::Use, token: Token) {
        self.uses.push((usage, token, self.network.payer));
    }

    fn string(&mut self, text: Name) -> Token {
        self.heap.text_token(Text::Exact(text))
    }
}
