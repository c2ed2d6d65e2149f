use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use pellucid_ir::FunctionId;
use pellucid_points_to::{CallGraph, EdgeKind};

use crate::{Places, printable};

/// For Graphviz: a cluster for each file, and dashes for calls that the source does not spell out.
pub fn write_dot(out: &mut dyn Write, graph: &CallGraph, places: &Places) -> io::Result<()> {
    let mut kinds: BTreeMap<(FunctionId, FunctionId), EdgeKind> = BTreeMap::new();
    for edge in &graph.edges {
        let kind = kinds.entry((edge.caller, edge.callee)).or_insert(edge.kind);
        *kind = edge.kind.min(*kind);
    }
    let ends = kinds.keys().flat_map(|&(caller, callee)| [caller, callee]);
    let functions = Vec::from_iter(ends.chain(graph.entries.iter().copied()).collect::<BTreeSet<_>>());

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
    for ((caller, callee), kind) in kinds {
        let style = if kind > EdgeKind::New {
            format!(" [style=dashed, label={}]", quoted(kind.name()))
        } else {
            String::new()
        };
        writeln!(out, "  {} -> {}{style};", node(caller), node(callee))?;
    }
    writeln!(out, "}}")
}

fn node(function: FunctionId) -> String {
    format!("f{}_{}", function.module.index(), function.index.index())
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
