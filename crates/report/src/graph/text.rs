use std::io::{self, Write};

use pellucid_ir::FunctionId;
use pellucid_points_to::{CallGraph, Edge, EdgeKind};

use super::site_location;
use crate::Places;

/// Each caller, and under it each of its calls.
pub fn write_text(out: &mut dyn Write, graph: &CallGraph, places: &Places) -> io::Result<()> {
    for edges in graph.edges.chunk_by(|a, b| a.caller == b.caller) {
        writeln!(out, "{}", places.function(edges[0].caller))?;
        let mut edges = edges.to_vec();
        edges.sort_by_key(|edge| site_location(places.program, edge.site));
        for edge in edges {
            let at = places.start(site_location(places.program, edge.site));
            writeln!(out, "  {}:{} -> {}{}", at.line, at.column, places.function(edge.callee), remark(edge.kind))?;
        }
    }
    Ok(())
}

/// A chain of calls from `entry`.
pub fn write_path(out: &mut dyn Write, entry: FunctionId, path: &[Edge], places: &Places) -> io::Result<()> {
    writeln!(out, "{}", places.function(entry))?;
    for edge in path {
        let at = places.address(site_location(places.program, edge.site));
        writeln!(out, "  -> {} at {at}{}", places.function(edge.callee), remark(edge.kind))?;
    }
    Ok(())
}

fn remark(kind: EdgeKind) -> String {
    if kind == EdgeKind::Call { String::new() } else { format!(" [{}]", kind.name()) }
}
