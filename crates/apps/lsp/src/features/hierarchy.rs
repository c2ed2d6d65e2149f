//! Callers and callees. A function that emits an event calls its listeners.

use std::collections::BTreeMap;

use lsp_types::{CallHierarchyIncomingCall, CallHierarchyItem, CallHierarchyOutgoingCall, Range, SymbolKind};
use pellucid_ir::{FunctionId, FunctionKind, Location, Site};
use serde_json::{Value, json};

use super::subject::{Subject, name_of_call};
use crate::analysis::{Analysis, sorted};
use crate::view::View;

pub fn prepare(subject: &Subject, view: &View) -> Vec<CallHierarchyItem> {
    subject.functions().into_iter().map(|function| item(subject.analysis, view, function)).collect()
}

pub fn incoming(subject: &Subject, view: &View, asked: &Value) -> Vec<CallHierarchyIncomingCall> {
    let own = function_of(subject, asked);
    let calls =
        calls(subject.analysis).filter(|&(_, _, callee)| Some(callee) == own).map(|(caller, site, _)| (caller, site));
    grouped(subject.analysis, view, calls)
        .map(|(from, from_ranges)| CallHierarchyIncomingCall { from, from_ranges })
        .collect()
}

pub fn outgoing(subject: &Subject, view: &View, asked: &Value) -> Vec<CallHierarchyOutgoingCall> {
    let own = function_of(subject, asked);
    let calls =
        calls(subject.analysis).filter(|&(caller, ..)| Some(caller) == own).map(|(_, site, callee)| (callee, site));
    grouped(subject.analysis, view, calls)
        .map(|(to, from_ranges)| CallHierarchyOutgoingCall { to, from_ranges })
        .collect()
}

/// An item is found again by its place, since the numbers of functions change with each edit.
fn function_of(subject: &Subject, item: &Value) -> Option<FunctionId> {
    let (module, program) = (subject.at.module, subject.analysis.program());
    if item["kind"] == json!(SymbolKind::FILE) {
        return Some(FunctionId::top_level(module));
    }
    program
        .functions_of(module)
        .filter(|(_, it)| {
            it.head.start == subject.offset
                && !matches!(it.kind, FunctionKind::Module | FunctionKind::Initializer { .. })
        })
        .map(|(id, _)| id)
        .next()
}

/// Each as its caller, its site and its callee.
fn calls(analysis: &Analysis) -> impl Iterator<Item = (FunctionId, Site, FunctionId)> {
    let emits = analysis.events().emits.iter().filter_map(|edge| Some((edge.site.function, edge.site, edge.listener?)));
    analysis.facts().call_graph().edges.iter().map(|edge| (edge.caller, edge.site, edge.callee)).chain(emits)
}

fn grouped(
    analysis: &Analysis,
    view: &View,
    calls: impl Iterator<Item = (FunctionId, Site)>,
) -> impl Iterator<Item = (CallHierarchyItem, Vec<Range>)> {
    let mut sites: BTreeMap<FunctionId, Vec<Location>> = BTreeMap::new();
    for (function, site) in calls {
        sites.entry(function).or_default().push(name_of_call(analysis, site));
    }
    sites.into_iter().map(|(function, all)| {
        (item(analysis, view, function), sorted(all).into_iter().map(|at| view.range(at)).collect())
    })
}

fn item(analysis: &Analysis, view: &View, id: FunctionId) -> CallHierarchyItem {
    let (function, head) = (analysis.program().function(id), analysis.head(id));
    let file = analysis.program().modules[id.module].source.path().file_name().unwrap_or_default().to_string_lossy();
    let (name, kind) = match function.kind {
        FunctionKind::Module => (&*file, SymbolKind::FILE),
        FunctionKind::Plain | FunctionKind::Arrow => (function.display_name(), SymbolKind::FUNCTION),
        kind if kind.is_class() => (function.display_name(), SymbolKind::CONSTRUCTOR),
        _ => (function.display_name(), SymbolKind::METHOD),
    };
    let whole = view.location(Location { span: function.span.merge(head.span), ..head });
    let (name, detail) = (if name.is_empty() { "<anonymous>" } else { name }.to_owned(), Some(file.to_string()));
    CallHierarchyItem {
        name,
        kind,
        detail,
        uri: whole.uri,
        range: whole.range,
        selection_range: view.range(head),
        tags: None,
        data: None,
    }
}
