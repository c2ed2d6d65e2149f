//! The calls that listen, emit, remove a listener or touch a file, and which of them may meet.

use std::ops::Index;

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{Ownership, Program, Site};
use pellucid_points_to::{Action, CallGraph, Candidates, Emitter, EventName, Signal, Token};
use rustc_hash::FxHashMap;

index_vec::define_index_type! { pub struct OperationId = u32; }

/// One thing that one call does, in all its contexts together.
pub type Operation = Signal;

pub struct Operations<'a> {
    pub program: &'a Program,
    pub calls: &'a CallGraph,
    /// The operations, in the order of their sites.
    all: IndexVec<OperationId, Operation>,
    /// For a listen, the emits that may have its emitter and its event, and the other way round.
    partners: IndexVec<OperationId, Vec<OperationId>>,
    /// Only the operations of the project and their partners are put in order.
    is_tracked: IndexVec<OperationId, bool>,
}

impl Index<OperationId> for Operations<'_> {
    type Output = Operation;

    fn index(&self, id: OperationId) -> &Operation {
        &self.all[id]
    }
}

impl<'a> Operations<'a> {
    pub(crate) fn new(program: &'a Program, calls: &'a CallGraph) -> Operations<'a> {
        let mut all: IndexVec<OperationId, Operation> = IndexVec::new();
        let mut parts: Vec<(OperationId, &Signal)> = Vec::new();
        for signal in &calls.signals.all {
            let mut of_site = all.iter_mut_enumerated().rev().take_while(|(_, other)| other.site == signal.site);
            let known = of_site.find(|(_, other)| (other.action, other.is_direct) == (signal.action, signal.is_direct));
            let id = match known {
                Some((id, whole)) => {
                    merge(whole, signal);
                    id
                }
                None => all.push(signal.clone()),
            };
            parts.push((id, signal));
        }
        let mut operations = Operations {
            program,
            calls,
            partners: index_vec![Vec::new(); all.len()],
            is_tracked: IndexVec::new(),
            all,
        };
        operations.pair(&parts);
        let is_own = |&id: &OperationId| operations.is_own(id);
        let is_tracked =
            operations.all.indices().map(|id| is_own(&id) || operations.partners[id].iter().any(is_own)).collect();
        Operations { is_tracked, ..operations }
    }

    /// Contexts are compared one by one, so that a helper does not mix the emitters and names of its callers.
    fn pair(&mut self, parts: &[(OperationId, &Signal)]) {
        // An event of the DOM can bubble to any other target.
        let channels = |signal: &Signal| -> Vec<Option<Token>> {
            signal
                .emitters
                .known
                .iter()
                .map(|&token| (!self.calls.signals.emitters[&token].is_web()).then_some(token))
                .collect()
        };
        let mut emits: FxHashMap<Option<Token>, Emits> = FxHashMap::default();
        for &(emit, signal) in parts.iter().filter(|(_, signal)| signal.action == Action::Emit) {
            for channel in channels(signal) {
                emits.entry(channel).or_default().add(emit, &signal.names);
            }
        }
        for &(listen, signal) in parts.iter().filter(|(_, signal)| matches!(signal.action, Action::Listen { .. })) {
            let mut met: Vec<OperationId> = Vec::new();
            for emits in channels(signal).iter().filter_map(|channel| emits.get(channel)) {
                emits.collect_meeting(&signal.names, &mut met);
            }
            met.sort_unstable();
            met.dedup();
            for emit in met {
                self.partners[listen].push(emit);
                self.partners[emit].push(listen);
            }
        }
        for partners in &mut self.partners {
            partners.sort_unstable();
            partners.dedup();
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (OperationId, &Operation)> {
        self.all.iter_enumerated()
    }

    pub fn at(&self, site: Site) -> impl Iterator<Item = (OperationId, &Operation)> {
        let first = self.all.raw.partition_point(|operation| operation.site < site);
        let rest = (first..self.all.len()).map(OperationId::new).map(|id| (id, &self.all[id]));
        rest.take_while(move |(_, operation)| operation.site == site)
    }

    pub fn partners(&self, id: OperationId) -> &[OperationId] {
        &self.partners[id]
    }

    pub fn is_own(&self, id: OperationId) -> bool {
        self.program.modules[self.all[id].site.function.module].ownership == Ownership::Project
    }

    pub fn emitters(&self, operation: &Operation) -> impl Iterator<Item = &'a Emitter> {
        operation.emitters.known.iter().map(|token| &self.calls.signals.emitters[token])
    }

    /// Whether every emitter is known, and so is all that the program does with it.
    pub fn is_in_sight(&self, operation: &Operation) -> bool {
        operation.emitters.is_all && self.emitters(operation).all(|emitter| !emitter.is_exposed)
    }

    pub(crate) fn tracked(&self) -> impl Iterator<Item = (OperationId, &Operation)> {
        self.iter().filter(|&(id, _)| self.is_tracked[id])
    }

    /// Whether the order of the two decides if the listener is called.
    pub(crate) fn is_ordered_pair(&self, listen: OperationId, emit: OperationId) -> bool {
        self.is_tracked[listen] && self.is_tracked[emit] && self.all[emit].is_direct
    }
}

/// The emits on one emitter.
#[derive(Default)]
struct Emits {
    all: Vec<OperationId>,
    by_name: FxHashMap<EventName, Vec<OperationId>>,
    /// These may emit any event.
    unnamed: Vec<OperationId>,
}

impl Emits {
    fn add(&mut self, emit: OperationId, names: &Candidates<EventName>) {
        self.all.push(emit);
        if !names.is_all {
            return self.unnamed.push(emit);
        }
        for &name in &names.known {
            self.by_name.entry(name).or_default().push(emit);
        }
    }

    /// Adds those that may emit one of `names`.
    fn collect_meeting(&self, names: &Candidates<EventName>, found: &mut Vec<OperationId>) {
        if !names.is_all {
            return found.extend(&self.all);
        }
        found.extend(&self.unnamed);
        found.extend(names.known.iter().filter_map(|name| self.by_name.get(name)).flatten());
    }
}

fn merge(whole: &mut Operation, part: &Signal) {
    whole.emitters.add(&part.emitters);
    whole.names.add(&part.names);
    whole.listeners.add(&part.listeners);
    whole.functions.extend(&part.functions);
    whole.functions.sort_unstable();
    whole.functions.dedup();
}
