//! The call graph, as users see it: between their own functions, with models folded away.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use pellucid_ir::{FunctionId, FunctionKind, Site};
use pellucid_models::Source;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::{Field, ObjectKind};
use crate::network::Term;
use crate::solver::{FrameId, Solver};
use crate::token::{Filter, Token};
use crate::{Signals, Timing};

#[derive(Debug, Default)]
pub struct CallGraph {
    /// The edges are sorted, and there is one for each site and callee.
    pub edges: Vec<Edge>,
    /// Where a run can start: the top level of each entry file, then the functions that public files export.
    pub entries: Vec<FunctionId>,
    /// The calls of `require` and `import` whose specifier is not known.
    pub computed_requests: Vec<Site>,
    pub signals: Signals,
    /// The positions in `edges`, in the order of their callees.
    by_callee: Vec<u32>,
    /// The same in the order of their sites, which for a field initializer is not that of their callers.
    by_site: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// The function around `site`; for a field initializer, the one that runs it.
    pub caller: FunctionId,
    pub site: Site,
    pub callee: FunctionId,
    pub kind: EdgeKind,
    pub source: Source,
    pub timing: Timing,
}

/// How a call is made. The kinds go from the most direct to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EdgeKind {
    Call,
    New,
    Import,
    Jsx,
    /// A getter or a setter.
    Accessor,
    /// The language makes the call: to convert, iterate or await a value.
    Implicit,
    /// A built-in makes the call.
    Callback,
    /// A guess: the function is handed to code that we cannot see.
    Host,
}

impl EdgeKind {
    pub fn name(self) -> &'static str {
        match self {
            EdgeKind::Call => "call",
            EdgeKind::New => "new",
            EdgeKind::Import => "import",
            EdgeKind::Jsx => "jsx",
            EdgeKind::Accessor => "accessor",
            EdgeKind::Implicit => "implicit",
            EdgeKind::Callback => "callback",
            EdgeKind::Host => "host",
        }
    }
}

impl CallGraph {
    /// A graph with just these edges and entries. Of several edges for one site and callee, the most direct one stays.
    pub fn new(mut edges: Vec<Edge>, entries: Vec<FunctionId>) -> CallGraph {
        edges.sort_unstable();
        edges.dedup_by_key(|edge| (edge.site, edge.callee));
        let mut by_callee: Vec<u32> = (0..edges.len() as u32).collect();
        let mut by_site = by_callee.clone();
        by_callee.sort_by_key(|&at| edges[at as usize].callee);
        by_site.sort_by_key(|&at| edges[at as usize].site);
        CallGraph { edges, entries, by_callee, by_site, ..CallGraph::default() }
    }

    pub(crate) fn of(solver: &Solver) -> CallGraph {
        let program = solver.program;
        let tops = program.modules.iter_enumerated().filter(|(_, module)| module.is_entry);
        let mut entries: Vec<FunctionId> = tops.map(|(id, _)| FunctionId::top_level(id)).collect();
        entries.extend(exported_functions(solver));
        CallGraph {
            computed_requests: solver.modules.computed_requests.iter().copied().collect(),
            signals: Signals::new(solver),
            ..CallGraph::new(edges(solver), entries)
        }
    }

    /// The edges from `caller`.
    pub fn edges_from(&self, caller: FunctionId) -> &[Edge] {
        let start = self.edges.partition_point(|edge| edge.caller < caller);
        &self.edges[start..start + self.edges[start..].partition_point(|edge| edge.caller == caller)]
    }

    /// The edges to `callee`, in the order of [`CallGraph::edges`].
    pub fn edges_to(&self, callee: FunctionId) -> impl ExactSizeIterator<Item = &Edge> + Clone {
        self.look_up(&self.by_callee, callee, |edge| edge.callee)
    }

    /// The edges from the instruction at `site`.
    pub fn edges_at(&self, site: Site) -> impl ExactSizeIterator<Item = &Edge> + Clone {
        self.look_up(&self.by_site, site, |edge| edge.site)
    }

    fn look_up<'g, K: Ord>(
        &'g self,
        index: &'g [u32],
        key: K,
        key_of: fn(&Edge) -> K,
    ) -> impl ExactSizeIterator<Item = &'g Edge> + Clone {
        let rest = &index[index.partition_point(|&at| key_of(&self.edges[at as usize]) < key)..];
        let found = &rest[..rest.partition_point(|&at| key_of(&self.edges[at as usize]) == key)];
        found.iter().map(|&at| &self.edges[at as usize])
    }

    /// Each function that `roots` lead to, nearest first, with the last edge of a shortest path to it.
    pub fn search(&self, roots: impl IntoIterator<Item = FunctionId>) -> Vec<(FunctionId, Option<Edge>)> {
        let mut seen = FxHashSet::default();
        let mut reached: Vec<_> =
            roots.into_iter().filter(|&root| seen.insert(root)).map(|root| (root, None)).collect();
        let mut next = 0;
        while let Some(&(caller, _)) = reached.get(next) {
            let new = self.edges_from(caller).iter().filter(|edge| seen.insert(edge.callee));
            reached.extend(new.map(|&edge| (edge.callee, Some(edge))));
            next += 1;
        }
        reached
    }

    /// A shortest path from an entry to a function that `is_goal`, as that entry and the edges from it.
    pub fn shortest_path(&self, is_goal: impl Fn(FunctionId) -> bool) -> Option<(FunctionId, Vec<Edge>)> {
        let reached = self.search(self.entries.iter().copied());
        let mut at = reached.iter().map(|&(function, _)| function).find(|&function| is_goal(function))?;
        let arrivals: FxHashMap<FunctionId, Option<Edge>> = reached.into_iter().collect();
        let mut path = Vec::new();
        while let Some(edge) = arrivals[&at] {
            path.push(edge);
            at = edge.caller;
        }
        path.reverse();
        Some((at, path))
    }
}

pub(crate) fn edges(solver: &Solver) -> Vec<Edge> {
    let (program, frames) = (solver.program, &solver.frames.all);
    let calls = || {
        solver.calls.targets.iter().enumerate().filter_map(|(index, &(call, callee))| {
            let call = &solver.calls.all[call];
            Some((
                call.place?,
                callee,
                (call.edge, call.timing, if index < solver.guessed_from { call.source } else { Source::Guess }),
            ))
        })
    };
    // A frame for one key makes its calls on behalf of the frame that it is part of.
    let whole = |frame: FrameId| frames[frame].key.map_or(frame, |key| key.base);
    let mut from_models: IndexVec<FrameId, Vec<_>> = index_vec![Vec::new(); frames.len()];
    for (place, callee, kind) in calls().filter(|(place, ..)| solver.is_model(frames[place.frame].function)) {
        from_models[whole(place.frame)].push((callee, kind));
    }

    let mut edges = Vec::new();
    let mut runners: FxHashMap<FunctionId, FunctionId> = FxHashMap::default();
    let mut visits: IndexVec<FrameId, usize> = index_vec![usize::MAX; frames.len()];
    for (visit, (place, callee, kind)) in calls().enumerate() {
        let caller = frames[place.frame].function;
        let mut queue = if solver.is_model(caller) { continue } else { vec![(callee, kind)] };
        while let Some((frame, (kind, timing, source))) = queue.pop() {
            let callee = frames[frame].function;
            if solver.is_model(callee) {
                if std::mem::replace(&mut visits[frame], visit) != visit {
                    let through = if kind == EdgeKind::Implicit { kind } else { kind.max(EdgeKind::Callback) };
                    queue.extend(from_models[frame].iter().map(|&(next, how)| {
                        (next, (through.max(how.0), timing.max(how.1), source.max(how.2).max(Source::Model)))
                    }));
                }
            } else if matches!(program.function(callee).kind, FunctionKind::Initializer { .. }) {
                runners.insert(callee, caller);
            } else {
                let source =
                    if solver.snapshots.supplied.contains(&callee) { source.max(Source::Sample) } else { source };
                edges.push(Edge { caller, site: caller.at(place.value), callee, kind, source, timing });
            }
        }
    }
    for edge in &mut edges {
        while let Some(&runner) = runners.get(&edge.caller) {
            edge.caller = runner;
        }
    }
    edges
}

/// The functions that a user of the public files can get hold of, through properties and results.
fn exported_functions(solver: &Solver) -> Vec<FunctionId> {
    let program = solver.program;
    let public = program.modules.iter_enumerated().filter(|(_, module)| module.is_public);
    let mut terms: VecDeque<Term> = public.filter_map(|(id, _)| Some(solver.modules.instances[id]?.exports)).collect();
    let mut seen: FxHashSet<Token> = FxHashSet::default();
    let mut functions = Vec::new();
    while let Some(term) = terms.pop_front() {
        for token in solver.network.tokens_of(term).only(Filter::HEAP).iter().filter(|&token| seen.insert(token)) {
            let object = &solver.heap[token];
            if matches!(object.kind, ObjectKind::Host(_)) {
                continue;
            }
            if let ObjectKind::Closure { function, .. } = object.kind
                && !solver.is_model(function)
            {
                functions.push(function);
                let frames = solver.frames.state(function).frames.iter();
                terms.extend(frames.map(|&frame| solver.frames.all[frame].ports.result));
            }
            terms.extend(object.prototypes.iter().chain(&object.sources).map(|&token| Term::One(token)));
            let is_public =
                |field| !matches!(field, Field::Data(crate::heap::Property::Name(name)) if name.is_private());
            let slots = solver.heap.slots_of(token).filter(|slot| slot.is_written && is_public(slot.field));
            terms.extend(slots.map(|slot| Term::Node(slot.node)));
        }
    }
    functions.sort_unstable();
    functions.dedup();
    functions
}
