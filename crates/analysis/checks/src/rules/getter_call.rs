//! The part of `not-callable` that finds a getter which is called as if it were a method.

use pellucid_ir::{CallKind, Op, Role, Site};
use pellucid_points_to::EdgeKind;

use super::not_callable::RULE;
use crate::stats::Coverage;
use crate::types::Types;
use crate::{Context, Finding, Severity};

pub(super) fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| check(context, site))
}

/// A getter may give a function. So this needs one that is known to give something else, and never a function.
fn check(context: &Context, site: Site) -> Option<Finding> {
    let Op::Call(call) = context.op(site) else { return None };
    let read = site.function.at(call.callee);
    let (_, name) =
        context.program.access(read).filter(|_| call.kind == CallKind::Plain && context.facts.runs_accessor(read))?;
    let getter = context.graph.edges_at(read).find(|edge| edge.kind == EdgeKind::Accessor)?.callee;
    let results: Types = context.known_part(read).into_iter().map(|it| context.type_of(it)).collect();
    let is_stored = |it: Site| matches!(context.op(it), Op::Get { .. } | Op::ReadCell(_) | Op::Call(_));
    // A field that starts as `null` may get a function later.
    let is_evident = results != Types::NULLISH || !context.returned(getter).all(is_stored);
    if results.is_empty() || results.contains(Types::FUNCTION) || !is_evident || !call.arguments.is_empty() {
        return None;
    }
    // If anything else has the name, or the getter has a computed one, the receiver may be some other object.
    let writes = context.vocabulary.writes(name);
    let is_accessor = |&write: &Site| matches!(context.op(write), Op::Define { role: Role::Getter | Role::Setter, .. });
    if writes.is_empty() || !writes.iter().all(is_accessor) {
        return None;
    }
    let location = context.program.key_location(read, name.spelling());
    let finding = Finding::new(&RULE, Severity::Error, location, format!("`{name}` is a getter, not a method"));
    Some(finding.related([context.note_on(getter, "this is the getter")]).caused_by(read).caused_by(site))
}
