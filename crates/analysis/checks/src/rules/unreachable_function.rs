//! A function that no entry leads to, and that no outside code can get hold of.

use pellucid_ir::{FunctionId, FunctionKind, Location};
use rustc_hash::FxHashSet;

use super::rule;
use crate::stats::Coverage;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), is_note: true, ..rule!("unreachable-function") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let Context { program, facts, graph, .. } = context;
    let all = program.modules.indices().flat_map(|module| program.functions_of(module));
    let escaped = all.map(|(id, _)| id).filter(|&id| facts.has_escaped(id));
    let roots = graph.entries.iter().copied().chain(escaped);
    let reached: FxHashSet<FunctionId> = graph.search(roots).into_iter().map(|(function, _)| function).collect();

    let mut findings = Vec::new();
    for (id, function) in context.own_modules().flat_map(|(module, _)| program.functions_of(module)) {
        // What lies inside an unreachable function goes without saying.
        let Some(parent) = function.parent.map(|index| FunctionId { index, ..id }) else { continue };
        let is_plain = !function.kind.is_class() && !matches!(function.kind, FunctionKind::Initializer { .. });
        if is_plain && !reached.contains(&id) && reached.contains(&parent) && !program.function(parent).has_direct_eval
        {
            let name = function.name.map_or("this function".to_owned(), |name| format!("`{name}`"));
            let location = Location { module: id.module, span: function.head };
            findings.push(Finding::new(&RULE, Severity::Note, location, format!("{name} is never called")));
        }
    }
    findings
}
