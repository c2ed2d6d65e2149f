//! What a program uses of its libraries and its host, and what that lets it do.

mod capability;
mod members;
mod stubs;

use std::collections::BTreeMap;

pub use capability::Capability;
use pellucid_ir::{CallKind, FunctionId, Location, Op, Ownership, Program, Site};
use pellucid_points_to::{Edge, Facts};
use rustc_hash::FxHashMap;
pub use stubs::{Stub, Stubs, stubs};

pub struct Surface {
    /// The members, sorted by path.
    pub uses: Vec<Use>,
    pub capabilities: BTreeMap<Capability, Vec<String>>,
    pub calls: CallSites,
}

pub struct Use {
    pub path: String,
    pub is_of_host: bool,
    /// Only use analysis says that it is this member.
    pub is_guessed: bool,
    /// The use that is nearest to an entry.
    pub location: Location,
    pub count: usize,
    /// A shortest way there: an entry, and calls. `None` if no entry leads there.
    pub way: Option<(FunctionId, Vec<Edge>)>,
}

/// Counts the calls in the project's own code.
#[derive(Default)]
pub struct CallSites {
    pub all: usize,
    /// These have a callee by points-to alone.
    pub unguessed: usize,
    /// These have one with use analysis too: a function of the program, the host or a `.d.ts` file.
    pub resolved: usize,
    /// These have a callee, or at least a path in an opaque library.
    pub named: usize,
}

/// A program, and the result of [`pellucid_points_to::analyze_calls`] for it.
type Analyzed<'a> = (&'a Program, &'a Facts<'a>);

impl Surface {
    /// `alone` is `whole` with all packages opaque.
    pub fn new(whole: Analyzed, alone: Analyzed) -> Surface {
        let (program, graph) = (whole.0, whole.1.call_graph());
        let arrivals: FxHashMap<FunctionId, (usize, Option<Edge>)> = graph
            .search(graph.entries.iter().copied())
            .into_iter()
            .enumerate()
            .map(|(rank, (id, edge))| (id, (rank, edge)))
            .collect();
        let of_libraries = of_libraries(program, alone);
        // Of the dependencies, only what gives the program a capability is of interest.
        let is_listed = |it: &members::Member| {
            program.modules[it.site.function.module].ownership == Ownership::Project
                || Capability::of(&it.path).is_some() && arrivals.contains_key(&it.site.function)
        };
        let mut members: Vec<_> = members::of_host(whole).into_iter().filter(is_listed).chain(of_libraries).collect();
        members.sort_by_cached_key(|it| {
            (
                it.path.clone(),
                it.is_guessed,
                !it.is_call,
                arrivals.get(&it.site.function).map_or(usize::MAX, |&(rank, _)| rank),
                it.site,
            )
        });
        members.dedup_by(|a, b| (&a.path, a.site) == (&b.path, b.site));

        let way = |goal: FunctionId| {
            let mut edges: Vec<Edge> =
                std::iter::successors(arrivals.get(&goal)?.1, |edge| arrivals[&edge.caller].1).collect();
            edges.reverse();
            Some((edges.first().map_or(goal, |edge| edge.caller), edges))
        };
        let uses: Vec<Use> = (members.chunk_by(|a, b| a.path == b.path))
            .map(|all| Use {
                path: all[0].path.clone(),
                is_of_host: all[0].is_of_host,
                is_guessed: all[0].is_guessed,
                location: program.location(all[0].site),
                count: all.iter().filter(|it| it.is_call == all[0].is_call).count(),
                way: way(all[0].site.function),
            })
            .collect();
        let mut capabilities: BTreeMap<Capability, Vec<String>> = BTreeMap::new();
        for (capability, path) in uses.iter().filter_map(|it| {
            Some((Capability::of(&it.path).filter(|&kind| it.is_of_host || kind == Capability::NativeCode)?, &it.path))
        }) {
            capabilities.entry(capability).or_default().push(path.clone());
        }
        Surface { uses, capabilities, calls: CallSites::of(whole) }
    }
}

/// The members of libraries that `alone` uses, with their sites in `program`.
fn of_libraries(program: &Program, alone: Analyzed) -> Vec<members::Member> {
    let twins: FxHashMap<_, _> = program
        .modules
        .iter_enumerated()
        .map(|(id, module)| ((module.source.path(), module.source.code_span()), id))
        .collect();
    let in_whole = |site: Site| {
        let source = &alone.0.modules[site.function.module].source;
        Some(FunctionId { module: *twins.get(&(source.path(), source.code_span()))?, ..site.function }.at(site.value))
    };
    members::of_libraries(alone)
        .into_iter()
        .filter_map(|it| Some(members::Member { site: in_whole(it.site)?, ..it }))
        .collect()
}

/// The values that are members of libraries, with their paths. None is guessed.
pub fn library_members(program: &Program, alone: Analyzed) -> impl Iterator<Item = (Site, String)> {
    of_libraries(program, alone).into_iter().filter(|it| !it.is_guessed).map(|it| match program.op(it.site) {
        Op::Call(call) => (it.site.function.at(call.callee), it.path),
        _ => (it.site, it.path),
    })
}

impl CallSites {
    fn of((program, facts): Analyzed) -> CallSites {
        let mut sites = CallSites::default();
        for (site, op) in members::instructions(program, facts)
            .filter(|(site, _)| program.modules[site.function.module].ownership == Ownership::Project)
        {
            let Op::Call(call) = op else { continue };
            if matches!(call.kind, CallKind::Plain | CallKind::New) {
                let callees = facts.tokens(site.function.at(call.callee));
                let symbolics =
                    || callees.iter().filter_map(|&callee| facts.symbolic(callee)).map(|(symbolic, _)| symbolic);
                let is_resolved = callees.iter().any(|&callee| facts.is_function(callee))
                    || symbolics().any(|it| facts.is_declared_function(it));
                sites.all += 1;
                sites.unguessed += usize::from(facts.was_resolved_unguessed(site));
                sites.resolved += usize::from(is_resolved);
                sites.named +=
                    usize::from(is_resolved || symbolics().any(|it| it.origin != pellucid_points_to::Origin::Unnamed));
            }
        }
        sites
    }
}
