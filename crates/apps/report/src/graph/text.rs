use std::io::{self, Write};

use pellucid_events::EventEdges;
use pellucid_ir::FunctionId;
use pellucid_points_to::{CallGraph, Edge};

use super::{event_label, site_location};
use crate::{Places, printable};

/// Each caller, and under it each of its calls.
pub fn write_text(out: &mut dyn Write, graph: &CallGraph, events: &EventEdges, places: &Places) -> io::Result<()> {
    for edges in graph.edges.chunk_by(|a, b| a.caller == b.caller) {
        writeln!(out, "{}", places.function(edges[0].caller))?;
        let mut edges = edges.to_vec();
        edges.sort_by_key(|edge| site_location(places.program, edge.site));
        for edge in edges {
            let at = places.start(site_location(places.program, edge.site));
            writeln!(out, "  {}:{} -> {}{}", at.line, at.column, places.function(edge.callee), remark(&edge))?;
        }
    }
    write_events(out, events, places)
}

fn write_events(out: &mut dyn Write, events: &EventEdges, places: &Places) -> io::Result<()> {
    let address = |site| places.address(site_location(places.program, site));
    for (title, edges) in
        [("Listens", &events.listens), ("Emits", &events.emits)].into_iter().filter(|(_, edges)| !edges.is_empty())
    {
        writeln!(out, "\n{title}")?;
        for edge in edges {
            let listener = edge.listener.map_or("no known listener".to_owned(), |listener| places.function(listener));
            writeln!(out, "  {} {} -> {listener}", address(edge.site), printable(&event_label(edge)))?;
        }
    }
    if let Some(order) = events.may_happen_before.as_ref().filter(|order| !order.is_empty()) {
        writeln!(out, "\nMay happen before")?;
        for pairs in order.chunk_by(|a, b| a.0 == b.0) {
            let later: Vec<String> = pairs.iter().map(|&(_, second)| address(second)).collect();
            writeln!(out, "  {} -> {}", address(pairs[0].0), later.join(", "))?;
        }
    }
    Ok(())
}

/// A chain of calls from `entry`.
pub fn write_path(out: &mut dyn Write, entry: FunctionId, path: &[Edge], places: &Places) -> io::Result<()> {
    writeln!(out, "{}", places.function(entry))?;
    for edge in path {
        let at = places.address(site_location(places.program, edge.site));
        writeln!(out, "  -> {} at {at}{}", places.function(edge.callee), remark(edge))?;
    }
    Ok(())
}

fn remark(edge: &Edge) -> String {
    let notes = super::notes(edge.kind, edge.source);
    if notes.is_empty() { notes } else { format!(" [{notes}]") }
}
