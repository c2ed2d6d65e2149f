//! One page that works offline. Its script, in the folder `web`, gets the data as JSON and puts it into the page only
//! as text.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use pellucid_diagnostics::Finding;
use pellucid_events::EventEdges;
use pellucid_ir::{FunctionId, FunctionKind, Location, Ownership};
use pellucid_points_to::CallGraph;
use serde_json::{Value, json};

use crate::Places;
use crate::graph::{event_label, notes};

const MODULES: [(&str, &str); 8] = [
    ("main", include_str!("../web/main.js")),
    ("elements", include_str!("../web/elements.js")),
    ("findings", include_str!("../web/findings.js")),
    ("explorer", include_str!("../web/explorer.js")),
    ("folding", include_str!("../web/folding.js")),
    ("drawing", include_str!("../web/drawing.js")),
    ("layout", include_str!("../web/layout.js")),
    ("viewport", include_str!("../web/viewport.js")),
];
const OWN_PACKAGE: &str = "this project";

/// `findings` is `None` if nobody has looked for any.
pub fn write_html(
    out: &mut dyn Write,
    findings: Option<&[Finding]>,
    calls: &CallGraph,
    events: &EventEdges,
    places: &Places,
) -> io::Result<()> {
    // In JSON a `<` is always in a string, so this keeps any text from ending the element.
    let data = data(findings, calls, events, places).to_string().replace('<', "\\u003c");
    let script = pellucid_sandbox::bundle(&MODULES, &Value::Null);
    write!(out, include_str!("../web/page.html"), style = include_str!("../web/page.css"), data = data, script = script)
}

/// The data of the page, in the shape of `Report` in web/report.d.ts.
fn data(findings: Option<&[Finding]>, calls: &CallGraph, events: &EventEdges, places: &Places) -> Value {
    let (program, edges) = (places.program, edges(calls, events));
    let modules = program.modules.iter_enumerated();
    let own = modules.filter(|(_, it)| it.ownership == Ownership::Project).flat_map(|(id, _)| program.functions_of(id));
    let own = own.filter(|(_, it)| !matches!(it.kind, FunctionKind::Initializer { .. })).map(|(id, _)| id);
    let ends = edges.keys().flat_map(|&(caller, callee, _)| [caller, callee]);
    let functions = Vec::from_iter(ends.chain(own).collect::<BTreeSet<_>>());
    let number = |function: FunctionId| functions.partition_point(|&other| other < function);

    let (mut numbers, mut files) = (BTreeMap::new(), Vec::new());
    let mut place = |at: Location| {
        let (path, source) = (places.path(at.module), &program.modules[at.module].source);
        let file = *numbers.entry(path).or_insert_with(|| {
            let package = path.rsplit_once("node_modules/").map_or(OWN_PACKAGE, |(_, inner)| package_name(inner));
            files.push(
                json!({ "path": path, "package": package, "isOwn": package == OWN_PACKAGE, "text": source.text() }),
            );
            files.len() - 1
        });
        let (start, end) = (places.start(at), places.end(at));
        json!([file, start.line, start.column, end.line, end.column])
    };
    let mut finding = |it: &Finding| {
        let related: Vec<Value> =
            it.related.iter().map(|it| json!({ "message": it.message, "at": place(it.location) })).collect();
        json!({
            "rule": it.rule.name,
            "severity": it.severity.name(),
            "message": it.full_message(),
            "at": place(it.location),
            "related": related,
        })
    };
    let findings = findings.map(|all| Vec::from_iter(all.iter().map(&mut finding)));
    let listed: Vec<Value> = functions
        .iter()
        .map(|&id| json!({ "name": places.function_name(id), "at": place(places.function_location(id)) }))
        .collect();
    let edges: Vec<Value> =
        edges.iter().map(|(&(from, to, is_event), note)| json!([number(from), number(to), note, is_event])).collect();
    json!({ "files": files, "functions": listed, "edges": edges, "findings": findings })
}

/// One call and one event for each pair of functions, with what is not obvious about it.
fn edges(calls: &CallGraph, events: &EventEdges) -> BTreeMap<(FunctionId, FunctionId, bool), String> {
    let mut edges = BTreeMap::new();
    for (verb, edge) in events.emits.iter().map(|it| ("emit", it)).chain(events.listens.iter().map(|it| ("listen", it)))
    {
        if let Some(listener) = edge.listener {
            edges
                .entry((edge.site.function, listener, true))
                .or_insert_with(|| format!("{verb} {}", event_label(edge)));
        }
    }
    for edge in &calls.edges {
        if edge.kind < pellucid_points_to::EdgeKind::Callback || !edges.contains_key(&(edge.caller, edge.callee, true))
        {
            edges.entry((edge.caller, edge.callee, false)).or_insert_with(|| notes(edge.kind, edge.source));
        }
    }
    edges
}

/// The name of the package at the start of a path within `node_modules`.
fn package_name(path: &str) -> &str {
    path.match_indices('/').nth(usize::from(path.starts_with('@'))).map_or(path, |(end, _)| &path[..end])
}
