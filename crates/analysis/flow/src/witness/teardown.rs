//! Fields across methods: one function clears a field or a variable, and a callback that can still run relies on it.

use pellucid_ir::{CallKind, FunctionId, Op, Site};
use pellucid_points_to::{EdgeKind, Kind, Timing, Token};
use rustc_hash::FxHashMap;

use super::evidence::{Cause, Evidence, Failure};
use super::summary::{Clear, Need};
use super::terms::{AccessPath, Root};
use super::writes::Slot;
use super::{Witnesses, is_own};

pub(super) fn find(world: &Witnesses, functions: &[FunctionId]) -> Vec<Failure> {
    let summaries = || {
        let own = functions.iter().filter(|&&id| is_own(world.program, id));
        own.filter_map(|&id| Some((id, world.functions[&id].summary.get()?)))
    };
    let mut clears: FxHashMap<Slot, Vec<&Clear>> = FxHashMap::default();
    for (id, summary) in summaries().filter(|&(id, _)| !is_constructor(world, id)) {
        for clear in &summary.clears {
            clears.entry(slot_of(id, &clear.path)).or_default().extend(Some(clear));
        }
    }
    let mut failures = Vec::new();
    for (id, summary) in summaries() {
        let Some(scheduled) = scheduling_call(world, id) else { continue };
        for need in summary.needs.iter().filter(|need| need.at.usage.throws() && !need.has_rivals) {
            let is_state =
                matches!(need.path.root, Root::Cell(_)) || need.path.root == Root::This && !need.path.names.is_empty();
            let mut candidates = clears.get(&slot_of(id, &need.path)).into_iter().flatten();
            if let Some(clear) = candidates.find(|clear| is_state && breaks(world, clear, id, need)) {
                failures.push(Failure {
                    evidence: Evidence {
                        returns: vec![scheduled],
                        branches: need.requirements.iter().map(|requirement| requirement.branch).collect(),
                        ..Evidence::new(Cause::Cleared, clear.write)
                    },
                    sorts: clear.literal.sort(),
                    calls: need.calls.clone(),
                    at: need.at,
                    assumptions: need.assumptions.clone(),
                    is_certain: false,
                    has_rivals: false,
                });
            }
        }
    }
    failures
}

fn slot_of(function: FunctionId, path: &AccessPath) -> Slot {
    match (path.names.last(), path.root) {
        (Some(&name), _) => Slot::Named(name),
        (None, Root::Cell(cell)) => Slot::Cell(function.module, cell),
        (None, _) => Slot::Computed,
    }
}

/// Whether a function only ever runs on an object that is being made.
fn is_constructor(world: &Witnesses, id: FunctionId) -> bool {
    let function = world.program.function(id);
    let constructs = |site: Site| matches!(world.program.op(site), Op::Call(call) if call.kind == CallKind::New);
    function.kind.is_class()
        || matches!(function.kind, pellucid_ir::FunctionKind::Initializer { .. })
        || world.facts.call_graph().edges_to(id).any(|edge| constructs(edge.site))
}

/// The call that leaves a function to a timer or an event. The handlers of a promise run in an order of their own.
fn scheduling_call(world: &Witnesses, id: FunctionId) -> Option<Site> {
    let mut edges = world.facts.call_graph().edges_to(id);
    edges.find(|edge| edge.kind == EdgeKind::Callback && edge.timing > Timing::Settled).map(|edge| edge.site)
}

/// Whether the need of `callback` fails once `clear` has run.
fn breaks(world: &Witnesses, clear: &Clear, callback: FunctionId, need: &Need) -> bool {
    let teardown = clear.write.function;
    // A state field that the teardown changes too may be there to guard this one.
    let changes = |path: &AccessPath| world.writes[&teardown].includes(slot_of(callback, path));
    let is_guarded = need.requirements.iter().any(|it| matches!(it.path.root, Root::Parameter(_)) || changes(&it.path));
    teardown != callback
        && teardown != need.at.site.function
        && !is_guarded
        && (need.path.names.is_empty() || has_same_holder(world, clear.write, need.at.operand))
        && is_called(world, teardown)
        && !may_cancel(world, teardown)
}

fn is_called(world: &Witnesses, id: FunctionId) -> bool {
    world.facts.call_graph().edges_to(id).next().is_some()
}

fn has_same_holder(world: &Witnesses, write: Site, operand: Site) -> bool {
    let holders = |access: Site| -> Vec<Token> {
        let tokens = world.program.access(access).map(|(object, _)| world.facts.tokens(object)).unwrap_or_default();
        tokens
            .into_iter()
            .filter(|&token| matches!(world.facts.kind(token), Kind::Instance(_) | Kind::Object))
            .collect()
    };
    let written = holders(write);
    holders(world.program.definition(operand)).iter().any(|holder| written.contains(holder))
}

/// Whether a teardown calls something that may keep the callback from running, such as `clearTimeout` or `close`.
fn may_cancel(world: &Witnesses, teardown: FunctionId) -> bool {
    world.calls(teardown).iter().any(|(_, callees)| callees.may_change_operands() || !callees.functions.is_empty())
}
