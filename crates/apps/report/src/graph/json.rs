//! Jelly's call graph format, with names and kinds under further keys.

use std::collections::BTreeMap;
use std::io::{self, Write};

use pellucid_events::{EventEdge, EventEdges};
use pellucid_ir::{CallKind, FunctionId, FunctionKind, Location, Op, Ownership, Program, Site};
use pellucid_points_to::{CallGraph, Edge, EdgeKind};
use serde::Serialize;

use super::site_location;
use crate::{JSON_VERSION, Places};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<'a> {
    version: u32,
    entries: Vec<&'a str>,
    files: Vec<&'a str>,
    functions: BTreeMap<usize, String>,
    calls: BTreeMap<usize, String>,
    fun2fun: Vec<(usize, usize)>,
    call2fun: Vec<(usize, usize)>,
    ignore: Vec<String>,
    names: BTreeMap<usize, &'a str>,
    /// The kind of each edge in `fun2fun`.
    fun2fun_kinds: Vec<&'a str>,
    /// The kind of each edge in `call2fun`.
    call2fun_kinds: Vec<&'a str>,
    fun2fun_sources: Vec<&'a str>,
    call2fun_sources: Vec<&'a str>,
    entry_functions: Vec<usize>,
    listens: Vec<EventLink>,
    emits: Vec<EventLink>,
    may_happen_before: Option<Vec<(usize, usize)>>,
}

#[derive(Serialize)]
struct EventLink {
    call: usize,
    event: Option<&'static str>,
    listener: Option<usize>,
}

pub fn write_json(out: &mut dyn Write, graph: &CallGraph, events: &EventEdges, places: &Places) -> io::Result<()> {
    let program = places.program;
    let files = || program.modules.iter_enumerated().filter(|(_, module)| module.ownership != Ownership::Model);
    let all_functions = || files().flat_map(|(id, _)| program.functions_of(id).map(|(id, _)| id));
    let paths: Vec<&str> =
        files().filter(|(_, module)| !module.source.is_inline()).map(|(id, _)| places.path(id)).collect();
    let file_numbers: BTreeMap<&str, usize> = paths.iter().copied().zip(0..).collect();
    let range = |location: Location| {
        let (start, end) = (places.start(location), places.end(location));
        format!(
            "{}:{}:{}:{}:{}",
            file_numbers[places.path(location.module)],
            start.line,
            start.column,
            end.line,
            end.column
        )
    };

    let (initializers, mut functions): (Vec<FunctionId>, Vec<FunctionId>) =
        all_functions().partition(|&id| matches!(program.function(id).kind, FunctionKind::Initializer { .. }));
    let order = |id: &FunctionId| (program.function(*id).kind == FunctionKind::Module, *id);
    functions.sort_by_key(order);
    let function_number = |id: FunctionId| functions.partition_point(|other| order(other) < order(&id));

    // A conversion or an iteration is no call site, and would be taken for a call that ends where it does.
    let has_site = |edge: &&Edge| edge.kind != EdgeKind::Implicit;
    let mut sites: Vec<Site> = all_functions().flat_map(|id| written_calls(program, id)).collect();
    sites.extend(graph.edges.iter().filter(has_site).map(|edge| edge.site));
    sites.extend(events.listens.iter().chain(&events.emits).map(|edge| edge.site));
    sites.sort_unstable();
    sites.dedup();
    let site_number = |site: Site| functions.len() + sites.partition_point(|other| *other < site);

    let (fun2fun, (fun2fun_kinds, fun2fun_sources)) =
        pairs(graph.edges.iter().map(|edge| ((function_number(edge.caller), function_number(edge.callee)), edge)));
    let (call2fun, (call2fun_kinds, call2fun_sources)) = pairs(
        graph.edges.iter().filter(has_site).map(|edge| ((site_number(edge.site), function_number(edge.callee)), edge)),
    );
    let link = |edge: &EventEdge| EventLink {
        call: site_number(edge.site),
        event: edge.event,
        listener: edge.listener.map(function_number),
    };
    let numbers = |&(first, second): &(Site, Site)| (site_number(first), site_number(second));
    let document = Document {
        version: JSON_VERSION,
        entries: files().filter(|(_, module)| module.is_entry).map(|(id, _)| places.path(id)).collect(),
        files: paths,
        functions: functions.iter().map(|&id| range(places.function_location(id))).enumerate().collect(),
        calls: (functions.len()..).zip(sites.iter().map(|&site| range(site_location(program, site)))).collect(),
        fun2fun,
        call2fun,
        ignore: initializers.into_iter().map(|id| range(places.function_location(id))).collect(),
        names: functions.iter().map(|&id| places.function_name(id)).enumerate().collect(),
        fun2fun_kinds,
        call2fun_kinds,
        fun2fun_sources,
        call2fun_sources,
        entry_functions: graph.entries.iter().map(|&id| function_number(id)).collect(),
        listens: events.listens.iter().map(link).collect(),
        emits: events.emits.iter().map(link).collect(),
        may_happen_before: events.may_happen_before.as_ref().map(|order| order.iter().map(numbers).collect()),
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}

fn written_calls(program: &Program, id: FunctionId) -> impl Iterator<Item = Site> {
    let instructions = program.function(id).instructions.iter_enumerated();
    instructions
        .filter(|(_, instruction)| matches!(&instruction.op, Op::Call(call) if call.kind != CallKind::Initializer))
        .map(move |(value, _)| id.at(value))
}

type Pair = (usize, usize);
type Names = Vec<&'static str>;

/// Each pair once, with its most direct kind and the source of that.
fn pairs<'e>(edges: impl Iterator<Item = (Pair, &'e Edge)>) -> (Vec<Pair>, (Names, Names)) {
    let mut edges: Vec<_> = edges.map(|(pair, edge)| (pair, edge.kind, edge.source)).collect();
    edges.sort_unstable();
    edges.dedup_by_key(|(pair, ..)| *pair);
    edges.into_iter().map(|(pair, kind, source)| (pair, (kind.name(), source.name()))).unzip()
}
