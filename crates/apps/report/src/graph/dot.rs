use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use pellucid_events::EventEdges;
use pellucid_ir::{FunctionId, Site};
use pellucid_points_to::{CallGraph, EdgeKind, Source};

use super::event_label;
use crate::{Places, printable};

/// Writes the graph for Graphviz, with a cluster for each file, and dashes for calls that the source does not spell
/// out.
pub fn write_dot(out: &mut dyn Write, graph: &CallGraph, events: &EventEdges, places: &Places) -> io::Result<()> {
    let mut kinds: BTreeMap<(FunctionId, FunctionId), (EdgeKind, Source)> = BTreeMap::new();
    for edge in &graph.edges {
        let kind = kinds.entry((edge.caller, edge.callee)).or_insert((edge.kind, edge.source));
        *kind = (edge.kind, edge.source).min(*kind);
    }
    let ends = kinds.keys().flat_map(|&(caller, callee)| [caller, callee]);
    let of_events = events
        .listens
        .iter()
        .chain(&events.emits)
        .flat_map(|edge| edge.listener.into_iter().chain([edge.site.function]));
    let functions = Vec::from_iter(ends.chain(of_events).chain(graph.entries.iter().copied()).collect::<BTreeSet<_>>());

    writeln!(out, "digraph calls {{\n  rankdir=LR;\n  node [shape=box];")?;
    for file in functions.chunk_by(|a, b| a.module == b.module) {
        let module = file[0].module;
        writeln!(out, "  subgraph cluster_{} {{\n    label={};", module.index(), quoted(places.path(module)))?;
        for &function in file {
            let line = places.start(places.function_location(function)).line;
            let label = quoted(&format!("{}:{line}", places.function_name(function)));
            writeln!(out, "    {} [label={label}];", node(function))?;
        }
        writeln!(out, "  }}")?;
    }
    for ((caller, callee), (kind, source)) in kinds {
        let style = if kind > EdgeKind::New || source > Source::Model {
            format!(" [style=dashed, label={}]", quoted(&super::notes(kind, source)))
        } else {
            String::new()
        };
        writeln!(out, "  {} -> {}{style};", node(caller), node(callee))?;
    }
    write_events(out, events, places)?;
    writeln!(out, "}}")
}

/// Each listen and emit is a node of its own, between its function and its listeners.
fn write_events(out: &mut dyn Write, events: &EventEdges, places: &Places) -> io::Result<()> {
    let site_node = |site: Site| format!("{}_{}", node(site.function), site.value.index());
    for (verb, color, edges) in [("listen", "blue", &events.listens), ("emit", "red", &events.emits)] {
        for edges in edges.chunk_by(|a, b| a.site == b.site) {
            let (site, line) = (edges[0].site, places.start(places.program.location(edges[0].site)).line);
            writeln!(out, "  {} [shape=ellipse, color={color}, label=\"{verb}:{line}\"];", site_node(site))?;
            writeln!(out, "  {} -> {} [color={color}, arrowhead=none];", node(site.function), site_node(site))?;
            for (edge, listener) in edges.iter().filter_map(|edge| Some((edge, edge.listener?))) {
                let label = quoted(&format!("{verb} {}", event_label(edge)));
                writeln!(out, "  {} -> {} [color={color}, label={label}];", site_node(site), node(listener))?;
            }
        }
    }
    for &(first, second) in events.may_happen_before.iter().flatten() {
        writeln!(
            out,
            "  {} -> {} [style=dotted, color=gray, constraint=false, tooltip=\"may happen before\"];",
            site_node(first),
            site_node(second)
        )?;
    }
    Ok(())
}

fn node(function: FunctionId) -> String {
    format!("f{}_{}", function.module.index(), function.index.index())
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
