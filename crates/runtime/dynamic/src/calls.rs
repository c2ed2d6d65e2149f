//! The call graph of a run.

use pellucid_ir::{FunctionId, FunctionKind, Op, Program, Site, Value};
use pellucid_points_to::{CallGraph, Edge, EdgeKind, Source, Timing};

use crate::Observations;
use crate::locate::Locator;
use crate::observations::{CallKind, SeenCall};

/// The graph of the observed calls. Its entries are the functions that the host has called while nothing of the program
/// was running.
pub fn call_graph(program: &Program, observations: &Observations) -> CallGraph {
    let locator = Locator::new(program);
    let (mut edges, mut entries) = (Vec::new(), Vec::new());
    for call in &observations.calls {
        let Some(callee) = locator.function(&call.callee) else { continue };
        // A generator's body starts at `next`, but it is called where it is made.
        if program.function(callee).is_generator && call.kind != CallKind::Call {
            continue;
        }
        match origin(program, &locator, call) {
            Some((site, kind)) => edges.push(Edge {
                caller: caller(program, site),
                site,
                callee,
                kind,
                source: Source::Code,
                timing: Timing::Unknown,
            }),
            None => entries.push(callee),
        }
    }
    entries.sort_unstable();
    entries.dedup();
    CallGraph::new(edges, entries)
}

fn origin(program: &Program, locator: &Locator, call: &SeenCall) -> Option<(Site, EdgeKind)> {
    let place = call.site.as_ref()?;
    let kind = match call.kind {
        CallKind::Entry => return None,
        CallKind::Call => EdgeKind::Call,
        CallKind::New => EdgeKind::New,
        CallKind::Import => EdgeKind::Import,
        CallKind::Accessor => EdgeKind::Accessor,
        CallKind::Callback => EdgeKind::Callback,
        CallKind::Implicit => {
            let caller = locator.function(place)?;
            // `super()` has no event. Nor has a conversion or an iteration, which is put at its function's start.
            let is_super = |op: &Op| matches!(op, Op::Call(call) if call.kind == pellucid_ir::CallKind::Super);
            let parent = program.function(caller).instructions.position(|instruction| is_super(&instruction.op));
            return Some(match parent {
                Some(value) if call.callee.kind == "class" => (caller.at(value), EdgeKind::Call),
                _ => (caller.at(Value::from_usize(0)), EdgeKind::Implicit),
            });
        }
    };
    Some((*locator.sites(place).first()?, kind))
}

/// The values of fields count as part of the constructor, and static ones as part of what defines the class.
fn caller(program: &Program, site: Site) -> FunctionId {
    let function = program.function(site.function);
    let FunctionKind::Initializer { is_static } = function.kind else { return site.function };
    let is_constructor = |kind| matches!(kind, FunctionKind::Constructor | FunctionKind::DerivedConstructor);
    let constructor = (program.functions_of(site.function.module))
        .filter(|(_, other)| !is_static && is_constructor(other.kind) && other.span.contains_inclusive(function.span))
        .min_by_key(|(_, other)| other.span.size());
    let outer = function.parent.map_or(site.function, |index| FunctionId { index, ..site.function });
    constructor.map_or(outer, |(id, _)| id)
}
