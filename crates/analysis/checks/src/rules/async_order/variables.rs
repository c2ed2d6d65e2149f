//! A variable that only a callback sets.

use pellucid_flow::{Kinds, Place};
use pellucid_ir::{FunctionId, Op, Site};
use pellucid_points_to::{Edge, Timing};

use super::{RULE, note};
use crate::step::Step;
use crate::trail::Trail;
use crate::{Consumers, Finding, Severity};

pub(super) fn check(step: &Step) -> Option<Finding> {
    let Step { context, place, .. } = *step;
    let (write, site) = (late_write(step, place)?, step.site());
    let fault = step.fault(place.value, Kinds::NULLISH, |_| false)?;
    // The program's own functions may reckon with a missing value, and so does code that runs again after the write.
    let is_it = |argument: &pellucid_ir::Element| argument.value() == Some(site.value);
    let is_argument = |edge: &Edge| matches!(context.op(edge.site), Op::Call(call) if call.arguments.iter().any(is_it));
    if context.consumers(site).contains(Consumers::TESTED)
        || context.graph.edges_from(site.function).iter().any(is_argument)
        || context.graph.search([write.function]).iter().any(|&(function, _)| function == site.function)
    {
        return None;
    }
    let message = format!("{} is read before the callback that sets it can run", context.quote(step.location())?);
    let finding = Finding::new(&RULE, Severity::Warning, step.location(), message).related([note(context, write)]);
    Some(
        finding
            .labelled(format!("this is still {}", context.describe_value(step.run, &fault.value)))
            .caused_by(Trail::new(step, &fault).origin),
    )
}

/// If `read` finds a variable unset, and only callbacks that are already waiting set it: one of their writes.
pub(crate) fn late_write(step: &Step, read: Place) -> Option<Site> {
    let Step { run, context, .. } = *step;
    let Op::ReadCell(cell) = *run.op(read) else { return None };
    let kinds = run.value(read).kinds();
    if kinds.is_empty() || !Kinds::NULLISH.contains(kinds) {
        return None;
    }
    let (program, module) = (context.program, run.site(read).function.module);
    let writes = program.functions_of(module).flat_map(|(id, function)| {
        let is_write = move |op: &Op| match *op {
            Op::WriteCell(written, value) => written == cell && !is_blank(function.op(value)),
            _ => false,
        };
        function
            .instructions
            .iter_enumerated()
            .filter(move |(_, it)| is_write(&it.op))
            .map(move |(value, _)| id.at(value))
    });
    let chain: Vec<Site> = step.call_chain().into_iter().map(|place| run.site(place)).collect();
    let is_waiting = |edge: &Edge| {
        edge.timing > Timing::Unknown
            && run.frames().any(|(_, id)| id == edge.site.function)
            && chain.iter().all(|site| site.function != edge.site.function || edge.site.value < site.value)
    };
    let is_late = |write: &Site| {
        let mut around = std::iter::successors(Some(write.function), |id| {
            Some(FunctionId { index: program.function(*id).parent?, ..*id })
        });
        around.any(|id| {
            let mut ways = context.graph.edges_to(id).peekable();
            id != run.root() && ways.peek().is_some() && ways.all(is_waiting)
        })
    };
    let writes: Vec<Site> = writes.collect();
    writes.first().copied().filter(|_| writes.iter().all(is_late))
}

fn is_blank(op: &Op) -> bool {
    matches!(op, Op::Constant(pellucid_ir::Constant::Undefined | pellucid_ir::Constant::Null))
}
