//! Where the program listens, emits and touches files, and on what.

use pellucid_hosts::{Emission, FileAccess, Shape, Timing};
use pellucid_ir::{FunctionId, Name, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::{Field, ObjectKind, Text};
use crate::network::Term;
use crate::solver::{Place, Solver};
use crate::token::{Class, Filter, Token};

#[derive(Debug, Default)]
pub struct Signals {
    /// One for each frame of each site, in the order of the sites.
    pub all: Vec<Signal>,
    pub emitters: FxHashMap<Token, Emitter>,
    /// The functions that may be called where the analysis does not look.
    pub loose: FxHashSet<FunctionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Listen {
        is_once: bool,
    },
    Emit,
    Remove,
    /// With the position of the argument that names the file.
    File(FileAccess, usize),
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub site: Site,
    pub action: Action,
    /// The call does just this. Otherwise a built-in does it in passing, as `pipe` does.
    pub is_direct: bool,
    pub emitters: Candidates<Token>,
    /// The names of the event, or of the file.
    pub names: Candidates<EventName>,
    pub listeners: Candidates<Token>,
    /// The functions that the listeners run.
    pub functions: Vec<FunctionId>,
}

/// What a value is known to be, and whether it may be more.
#[derive(Clone, Debug)]
pub struct Candidates<T> {
    pub known: Vec<T>,
    pub is_all: bool,
}

impl<T: Copy + PartialEq> Candidates<T> {
    pub fn may_meet(&self, other: &Candidates<T>) -> bool {
        !self.is_all || !other.is_all || self.known.iter().any(|one| other.known.contains(one))
    }

    pub fn add(&mut self, other: &Candidates<T>) {
        self.is_all &= other.is_all;
        for &one in &other.known {
            if !self.known.contains(&one) {
                self.known.push(one);
            }
        }
    }

    pub fn only(&self) -> Option<&T> {
        if let ([only], true) = (&self.known[..], self.is_all) { Some(only) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum EventName {
    Text(&'static str),
    Symbol(Token),
}

impl EventName {
    pub fn text(self) -> Option<&'static str> {
        if let EventName::Text(text) = self { Some(text) } else { None }
    }
}

#[derive(Debug)]
pub struct Emitter {
    /// The host's prototypes that it inherits from, or the host object that it is.
    pub shapes: Vec<&'static Shape>,
    /// The host has made it, and all we know is a declared type.
    pub is_declared: bool,
    /// Code that we cannot see may hold it or be its base class, or a module exports it.
    pub is_exposed: bool,
    /// A module exports its class.
    pub is_of_exported_class: bool,
    /// It is a socket that a server has accepted.
    pub is_accepted: bool,
    pub origin: Option<Site>,
}

impl Emitter {
    pub fn is_web(&self) -> bool {
        self.shapes.iter().any(|shape| shape.is_web())
    }

    /// Whether only the program emits on it and listens to it.
    pub fn is_plain(&self) -> bool {
        !self.is_declared && self.shapes.iter().all(|shape| shape.behaviour.emission == Emission::Never)
    }

    /// The events that the host emits on it.
    pub fn own_events(&self) -> impl Iterator<Item = &'static str> {
        self.shapes.iter().flat_map(|shape| &shape.events).map(|event| event.name)
    }
}

/// A signal as the solver notes it. The terms are the emitter, the name and the listener.
pub(crate) struct Noted {
    pub place: Place,
    pub action: Action,
    pub terms: [Term; 3],
}

impl Signals {
    pub(crate) fn new(solver: &Solver) -> Signals {
        let mut all: Vec<Signal> = solver.signals.iter().filter_map(|noted| signal(solver, noted)).collect();
        all.sort_by_key(|signal| signal.site);
        if all.is_empty() {
            return Signals::default();
        }
        let mut exposed = exported(solver);
        exposed.extend(with_bound_methods(solver));
        let mut emitters = FxHashMap::default();
        for &token in all.iter().flat_map(|signal| &signal.emitters.known) {
            emitters.entry(token).or_insert_with(|| emitter(solver, token, &exposed));
        }
        let loose = solver.heap.tokens().filter_map(|token| match solver.heap[token].kind {
            ObjectKind::Closure { function, .. } if is_out_of_sight(solver, token) => Some(function),
            _ => None,
        });
        Signals { all, emitters, loose: loose.collect() }
    }
}

fn signal(solver: &Solver, &Noted { place, action, terms: [emitter, name, listener] }: &Noted) -> Option<Signal> {
    let objects = |term| {
        let tokens = solver.network.tokens_of(term);
        let known: Vec<Token> = tokens.only(Filter::HEAP).iter().collect();
        Candidates { is_all: !known.is_empty() && tokens.count(Filter::OPAQUE) == 0, known }
    };
    let listeners = objects(listener);
    let mut functions = Vec::new();
    for &listener in listeners.known.iter() {
        add_functions(solver, listener, &mut functions, 0);
    }
    let mut names = Candidates { known: Vec::new(), is_all: true };
    add_names(solver, name, &mut names);
    names.is_all &= !names.known.is_empty();
    let is_direct = solver.frames.all[place.frame].nesting.models <= 1
        && (listener != Term::Nothing || matches!(action, Action::File(..)));
    Some(Signal {
        site: solver.origin(place)?,
        action,
        is_direct,
        emitters: objects(emitter),
        names,
        listeners,
        functions,
    })
}

fn add_names(solver: &Solver, term: Term, names: &mut Candidates<EventName>) {
    for token in solver.network.tokens_of(term).iter().filter(|token| !token.is(Filter::NULLISH)) {
        match solver.heap.text(token) {
            Some(Text::Exact(text)) => names.known.push(EventName::Text(text.as_str())),
            Some(Text::AnyOf(texts)) => add_names(solver, texts.into(), names),
            _ if token.class() == Class::Symbol => names.known.push(EventName::Symbol(token)),
            _ => names.is_all = false,
        }
    }
}

fn add_functions(solver: &Solver, listener: Token, functions: &mut Vec<FunctionId>, depth: u8) {
    let inner = match solver.heap[listener].kind {
        ObjectKind::Closure { function, .. } => {
            return functions.extend(Some(function).filter(|&it| !solver.is_model(it)));
        }
        ObjectKind::Bound(bound) => solver.bound_parts(bound).0,
        _ => solver
            .heap
            .find_slot(listener, Field::data(Name::new("handleEvent")))
            .map_or(Term::Nothing, |slot| slot.node.into()),
    };
    if depth < crate::limits::FORWARDING_DEPTH {
        for token in solver.network.tokens_of(inner).only(Filter::FUNCTIONS).iter() {
            add_functions(solver, token, functions, depth + 1);
        }
    }
}

/// What each module gives, and the properties of that.
fn exported(solver: &Solver) -> FxHashSet<Token> {
    let objects = |term: Term| solver.network.tokens_of(term).only(Filter::HEAP).iter().collect::<Vec<_>>();
    let modules = solver
        .modules
        .instances
        .iter_enumerated()
        .filter(|&(id, _)| solver.program.modules[id].code.format != pellucid_ir::ModuleFormat::Script);
    let wholes: Vec<Token> =
        modules.filter_map(|(_, instance)| *instance).flat_map(|instance| objects(instance.exports)).collect();
    let is_export = |slot: &&crate::heap::Slot| slot.is_written && slot.field.is_listed();
    let parts = wholes
        .iter()
        .flat_map(|&whole| solver.heap.slots_of(whole).filter(is_export))
        .flat_map(|slot| objects(slot.node.into()));
    parts.chain(wholes.iter().copied()).collect()
}

/// The emitters whose methods are bound, as in `bus.emit.bind(bus)`. Nobody knows when those are called.
fn with_bound_methods(solver: &Solver) -> Vec<Token> {
    let is_method = |token: Token| match solver.heap[token].kind {
        ObjectKind::Host(shape) => shape.get().timing() == Timing::OnEvent,
        _ => false,
    };
    let bound = solver.heap.tokens().filter_map(|token| {
        if let ObjectKind::Bound(bound) = solver.heap[token].kind { Some(solver.bound_parts(bound)) } else { None }
    });
    let of_methods =
        bound.filter(|&(target, _)| solver.network.tokens_of(target).only(Filter::FUNCTIONS).iter().any(is_method));
    of_methods.flat_map(|(_, this)| solver.network.tokens_of(this).iter().collect::<Vec<_>>()).collect()
}

fn is_out_of_sight(solver: &Solver, token: Token) -> bool {
    solver.heap[token].is_lost || solver.network.tokens(solver.escaped).contains(token)
}

fn emitter(solver: &Solver, token: Token, exported: &FxHashSet<Token>) -> Emitter {
    let heap = &solver.heap;
    let (objects, shapes) = solver.providers(token);
    let is_declared = matches!(heap[token].kind, ObjectKind::HostValue | ObjectKind::Library);
    let is_ours = |&&object: &&Token| !matches!(heap[object].kind, ObjectKind::Host(_) | ObjectKind::HostValue);
    let has_unknown_base = |&object: &Token| {
        heap.find_slot(object, Field::AnyName).is_some_and(|slot| {
            slot.is_written && solver.network.tokens(slot.node).count(Filter::OPAQUE) > 0 && !heap[object].has_escaped
        })
    };
    let is_of_exported_class =
        |&object: &Token| matches!(heap[object].kind, ObjectKind::Prototype(class) if exported.contains(&class));
    Emitter {
        shapes,
        is_declared,
        is_exposed: is_out_of_sight(solver, token)
            || objects.iter().any(|&object| heap[object].kind == ObjectKind::Library)
            || exported.contains(&token)
            || objects.iter().filter(is_ours).any(has_unknown_base),
        is_of_exported_class: objects.iter().any(is_of_exported_class),
        is_accepted: solver.host.accepted.contains(&token),
        origin: heap[token].origin,
    }
}
