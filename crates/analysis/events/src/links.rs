//! Every way in which a function comes to run, and when.

use pellucid_hosts::{Emission, Timing, stage_of};
use pellucid_ir::{CallKind, FunctionId, Op, Program, Site};
use pellucid_points_to::{Action, Edge, EdgeKind, Emitter};
use rustc_hash::FxHashSet;

use crate::{Operation, OperationId, Operations, Policy};

#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// `None` for the start of the program.
    pub site: Option<Site>,
    pub callee: FunctionId,
    pub manner: Manner,
    /// What has made the callee a listener.
    pub listen: Option<OperationId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// Before the call returns.
    Now { repeats: bool },
    /// By this emit, if it finds the listener in place.
    Emitted(OperationId),
    /// From the event loop.
    Later { rank: Rank, repeats: bool },
    /// At once or from then on, as often as code that we cannot see likes.
    AnyTime,
}

/// What a callback has to wait for, and what has to wait for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    Microtask,
    /// A page's `load` or `DOMContentLoaded`.
    Load,
    Timer,
    /// Any other event of a page.
    Input,
    Other,
}

impl Rank {
    pub fn delays(self, other: Rank) -> bool {
        matches!((self, other), (Rank::Microtask, Rank::Load | Rank::Timer | Rank::Input) | (Rank::Load, Rank::Input))
    }
}

/// All the links of the program, sorted by their callee.
pub struct Links(Vec<Link>);

/// The methods of a page's objects that fire the event of their own name before they return.
const FIRING_METHODS: [&str; 6] = ["abort", "blur", "click", "focus", "reset", "select"];

impl Links {
    pub fn new(operations: &Operations, policy: Policy) -> Links {
        let Operations { program, calls, .. } = *operations;
        let is_operation = |edge: &Edge| {
            edge.timing == Timing::OnEvent
                && operations
                    .at(edge.site)
                    .any(|(_, it)| it.action == Action::Emit || it.functions.contains(&edge.callee))
        };
        let link = |site, callee, manner| Link { site, callee, manner, listen: None };
        let edges = calls.edges.iter().filter(|edge| !is_operation(edge));
        let mut links: Vec<Link> =
            edges.map(|edge| link(Some(edge.site), edge.callee, manner_of(program, edge))).collect();
        add_listeners(&mut links, operations, policy);

        let is_top_level = |id: FunctionId| program.function(id).parent.is_none();
        let exported = Manner::Later { rank: Rank::Other, repeats: true };
        links.extend(
            calls
                .entries
                .iter()
                .map(|&id| link(None, id, if is_top_level(id) { Manner::Now { repeats: false } } else { exported })),
        );
        let called: FxHashSet<FunctionId> = calls.edges.iter().map(|edge| edge.callee).collect();
        // A function that is written into the call that hands it over gets out in no other way.
        let is_inline = |edge: &&Edge| {
            edge.kind == EdgeKind::Host
                && edge.site.function.module == edge.callee.module
                && program.function(edge.callee).parent == Some(edge.site.function.index)
                && program.location(edge.site).span.contains_inclusive(program.function(edge.callee).span)
        };
        let accounted: FxHashSet<FunctionId> =
            calls.edges.iter().filter(is_inline).map(|edge| edge.callee).chain(calls.entries.iter().copied()).collect();
        let is_loose = |id| !accounted.contains(&id) && (calls.signals.loose.contains(&id) || !called.contains(&id));
        for (id, function) in program.modules.indices().flat_map(|module| program.functions_of(module)) {
            for (value, instruction) in function.instructions.iter_enumerated() {
                if let Op::Closure(index) | Op::NewClass { constructor: index, .. } = instruction.op
                    && is_loose(FunctionId { index, ..id })
                {
                    links.push(link(Some(id.at(value)), FunctionId { index, ..id }, Manner::AnyTime));
                }
            }
        }
        // A generator's body runs when someone asks for its next value.
        for link in links.iter_mut().filter(|link| program.function(link.callee).is_generator) {
            link.manner = Manner::AnyTime;
        }
        links.sort_by_key(|link| link.callee);
        Links(links)
    }

    pub fn to(&self, callee: FunctionId) -> &[Link] {
        &self.0
            [self.0.partition_point(|link| link.callee < callee)..self.0.partition_point(|link| link.callee <= callee)]
    }
}

fn manner_of(program: &Program, edge: &Edge) -> Manner {
    let later = |rank, repeats| Manner::Later { rank, repeats };
    match edge.timing {
        _ if edge.kind == EdgeKind::Host && is_left_to_the_loop(program, edge.site) => later(Rank::Other, true),
        _ if matches!(edge.kind, EdgeKind::Host | EdgeKind::Jsx) => Manner::AnyTime,
        _ if matches!(program.op(edge.site), Op::DynamicImport(_)) => later(Rank::Other, false),
        Timing::Now => {
            let is_executor = matches!(program.op(edge.site), Op::Call(call) if call.kind == CallKind::New);
            Manner::Now { repeats: edge.kind == EdgeKind::Implicit || edge.kind == EdgeKind::Callback && !is_executor }
        }
        Timing::Soon => later(Rank::Microtask, false),
        Timing::Settled => later(Rank::Other, false),
        Timing::Once => later(Rank::Timer, false),
        Timing::Repeatedly => later(Rank::Other, true),
        Timing::Unknown | Timing::OnEvent => Manner::AnyTime,
    }
}

/// Whether a call of unknown code is `promise.then(...)`, or `request().on(...)` on an object that nobody keeps.
pub fn is_left_to_the_loop(program: &Program, site: Site) -> bool {
    let function = program.function(site.function);
    match (function.method_name(site.value), function.op(site.value)) {
        (Some("then" | "catch" | "finally"), _) => true,
        (Some("on" | "once"), Op::Call(call)) => {
            let is_fresh = |this| {
                matches!(function.op(this), Op::Call(_))
                    && call.callee_span.contains_inclusive(function.instructions[this].span)
            };
            call.this.is_some_and(is_fresh) && !function.is_used(site.value)
        }
        _ => false,
    }
}

fn add_listeners(links: &mut Vec<Link>, operations: &Operations, policy: Policy) {
    let fired = std::cell::LazyCell::new(|| fired_by_methods(operations.program));
    for (id, listen) in operations.iter() {
        let Action::Listen { is_once } = listen.action else { continue };
        let mut ways: Vec<(Site, Manner)> = Vec::new();
        for &emit in operations.partners(id) {
            ways.push(match &operations[emit] {
                operation if operations.is_ordered_pair(id, emit) => (operation.site, Manner::Emitted(emit)),
                operation if operation.is_direct => (operation.site, Manner::Now { repeats: true }),
                _ => (listen.site, Manner::AnyTime),
            });
        }
        let is_web = operations.emitters(listen).any(Emitter::is_web);
        let names = || listen.names.known.iter().map(|name| name.text().unwrap_or_default());
        let stage = listen.names.only().and_then(|name| stage_of(name.text()?, is_web));
        let waits = |emitter: &Emitter| emitter.shapes.iter().any(|shape| shape.behaviour.emission == Emission::Later);
        let repeats = !is_once && !stage.is_some_and(|(_, comes_once)| comes_once);
        let by_host = match stage {
            Some(_) if is_web => Some(Manner::Later { rank: Rank::Load, repeats }),
            _ if !operations.is_in_sight(listen) => Some(Manner::AnyTime),
            _ if is_web && listen.names.is_all && !names().any(|name| fired.contains(name)) => {
                Some(Manner::Later { rank: Rank::Input, repeats })
            }
            _ if operations.emitters(listen).all(waits) => Some(Manner::Later { rank: Rank::Other, repeats }),
            _ if !operations.emitters(listen).all(Emitter::is_plain)
                || names().any(|name| name.ends_with("Listener")) =>
            {
                Some(Manner::AnyTime)
            }
            _ => (policy == Policy::Baseline).then_some(Manner::Later { rank: Rank::Other, repeats: true }),
        };
        ways.extend(by_host.map(|manner| (listen.site, manner)));
        links.extend(ways.into_iter().flat_map(|way| links_of(id, listen, way)));
    }
}

fn links_of(id: OperationId, listen: &Operation, (site, manner): (Site, Manner)) -> impl Iterator<Item = Link> {
    listen.functions.iter().map(move |&callee| Link { site: Some(site), callee, manner, listen: Some(id) })
}

fn fired_by_methods(program: &Program) -> FxHashSet<&'static str> {
    let functions = program.modules.iter().flat_map(|module| &module.code.functions);
    let methods =
        functions.flat_map(|function| function.instructions.indices().filter_map(|value| function.method_name(value)));
    methods.filter(|name| FIRING_METHODS.contains(name)).collect()
}
