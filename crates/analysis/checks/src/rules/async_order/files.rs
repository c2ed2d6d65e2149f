//! A file that is read while its write is still waiting.

use pellucid_events::{Operation, OperationId};
use pellucid_hosts::FileAccess;
use pellucid_ir::{Constant, Key, Op, Site};
use pellucid_points_to::Action;

use super::{RULE, note};
use crate::stats::Coverage;
use crate::{Context, Finding, Related, Severity};

/// How deep two expressions are compared.
const DEPTH: u8 = 6;

pub(super) fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    let operations = &context.events.operations;
    let reads = operations.iter().filter(|&(id, read)| {
        matches!(read.action, Action::File(FileAccess::Read, _)) && read.is_direct && operations.is_own(id)
    });
    reads.filter_map(|(id, read)| check(context, id, read)).collect()
}

fn check(context: &Context, id: OperationId, read: &Operation) -> Option<Finding> {
    let events = &context.events;
    let writes = || {
        events.operations.iter().filter(|&(id, it)| {
            matches!(it.action, Action::File(FileAccess::Write { .. }, _)) && events.operations.is_own(id)
        })
    };
    let same: Vec<_> = writes().filter(|(_, write)| is_same_file(context, read, write)).collect();
    let (write, start) = match same.iter().find(|(_, write)| has_just_started(context, write, read.site)) {
        Some(&(_, write)) => (write, write.site),
        None if same.is_empty() || is_guarded(context, read.site) => return None,
        None if writes().any(|(other, write)| write.names.may_meet(&read.names) && events.may_precede(other, id)) => {
            return None;
        }
        None => same.iter().find_map(|&(other, write)| Some((write, events.pending_call(other, id)?)))?,
    };
    let file =
        read.names.only().and_then(|name| name.text()).map_or("this file".to_owned(), |name| format!("`{name}`"));
    let finding = Finding::new(
        &RULE,
        Severity::Warning,
        context.head_of(read.site),
        format!("{file} is read before its write can have finished"),
    );
    let begun = Related { location: context.head_of(start), message: "this only starts the work".to_owned() };
    Some(finding.related([begun]).related((start != write.site).then(|| note(context, write.site))))
}

fn is_same_file(context: &Context, read: &Operation, write: &Operation) -> bool {
    let path = |it: &Operation| {
        if let Action::File(_, position) = it.action { context.argument(it.site, position) } else { None }
    };
    // `open` may well be for reading.
    !context.text(context.program.location(write.site)).split('(').next().is_some_and(|callee| callee.contains("open"))
        && (read.names.only().is_some_and(|name| write.names.only() == Some(name))
            || path(read).zip(path(write)).is_some_and(|(a, b)| is_same_value(context, a, b, DEPTH)))
}

/// Whether two expressions are put together in the same way from the same variables.
fn is_same_value(context: &Context, a: Site, b: Site, depth: u8) -> bool {
    let (a, b) = (context.program.definition(a), context.program.definition(b));
    let operands = |site: Site| {
        let mut operands = Vec::new();
        context.op(site).for_each_operand(|operand| operands.push(site.function.at(operand)));
        operands
    };
    let text = |site| context.text(context.program.location(site));
    match (context.op(a), context.op(b)) {
        _ if a == b => true,
        (Op::Constant(a), Op::Constant(b)) => a == b,
        (Op::Call(_) | Op::Get { .. } | Op::Binary(..) | Op::Template(_), _) if depth > 0 && text(a) == text(b) => {
            operands(a).len() == operands(b).len()
                && operands(a).into_iter().zip(operands(b)).all(|(a, b)| is_same_value(context, a, b, depth - 1))
        }
        _ => false,
    }
}

/// Whether every way to `read` starts the write, and does not wait after that.
fn has_just_started(context: &Context, write: &Operation, read: Site) -> bool {
    let function = context.program.function(read.function);
    let between = || (write.site.value.index()..read.value.index()).map(|index| &function.instructions[index].op);
    let mut dominators =
        std::iter::successors(Some(function.block_of(read.value)), |&block| function.blocks[block].dominator);
    matches!(write.action, Action::File(FileAccess::Write { is_later: true }, _))
        && write.site.function == read.function
        && write.site.value < read.value
        && dominators.any(|block| block == function.block_of(write.site.value))
        && !between().any(|op| matches!(op, Op::Await(_) | Op::Yield(_)))
}

/// Whether the program reckons with a missing file.
fn is_guarded(context: &Context, read: Site) -> bool {
    let is_existence_test = |op: &Op| match *op {
        Op::Get { key: Key::Named(name), .. } => matches!(name.as_str(), "existsSync" | "accessSync"),
        Op::Constant(Constant::String(code)) => code.as_str() == "ENOENT",
        _ => false,
    };
    let callers = context.graph.edges_to(read.function).map(|edge| edge.site);
    callers.chain([read]).any(|site| {
        let span = context.program.function(site.function).span;
        let mut inside =
            context.program.functions_of(site.function.module).filter(|(_, it)| span.contains_inclusive(it.span));
        context.program.is_caught(site)
            || inside.any(|(_, function)| function.instructions.iter().any(|it| is_existence_test(&it.op)))
    })
}
