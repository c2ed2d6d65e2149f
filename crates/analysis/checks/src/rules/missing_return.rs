//! A function returns nothing, though whoever calls it needs a result.

use pellucid_ir::{Exit, FunctionId, FunctionKind, Op, Site, UnaryOp};
use pellucid_points_to::EdgeKind;

use super::rule;
use crate::promises::is_chaining;
use crate::stats::Coverage;
use crate::uses::User;
use crate::{Consumers, Context, Finding, Related, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("missing-return") };

/// The methods of arrays whose result is made of what their callback gives.
const COLLECTING: [&str; 12] = [
    "map",
    "flatMap",
    "filter",
    "some",
    "every",
    "find",
    "findIndex",
    "findLast",
    "findLastIndex",
    "reduce",
    "reduceRight",
    "sort",
];

/// Through how many functions that pass a result on we look for one that waits for it.
const DEPTH: u8 = 2;

/// How many callers of each are looked at.
const MOST_CALLERS: usize = 20;

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        let Op::Call(_) = context.op(site) else { return None };
        check_callback(context, site).or_else(|| check_promise(context, site)).or_else(|| check_tested(context, site))
    })
}

fn check_callback(context: &Context, call: Site) -> Option<Finding> {
    let method = context.method_name(call).filter(|name| COLLECTING.contains(name))?;
    let argument = context.argument(call, 0).filter(|&it| !context.is_passed_in(it))?;
    let &[callback] = &context.functions(argument)[..] else { return None };
    if !context.returns_nothing(callback) {
        return None;
    }
    context.standard_method(call)?;
    // Many write `map` for `forEach`, and return or await its result for want of another.
    let is_needed = |user: Site| !context.waits(user) && !matches!(context.op(user), Op::Phi(_));
    let is_used = context.using(call).any(is_needed) || context.consumers(call).contains(Consumers::TESTED);
    let is_returned = !context.users(call).is_empty();
    let has_no_other_use = !has_effects(context, callback);
    if !(is_used || has_no_other_use || method == "sort" || is_returned && method != "map") {
        return None;
    }
    // Libraries of promises have a `map` too, whose result is a promise to wait for.
    if context.builtins(call).is_empty() && context.using(call).any(|user| context.waits(user)) {
        return None;
    }
    let message = format!("the callback of `{method}` returns nothing");
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(call), message);
    Some(blaming(context, finding, callback).caused_by(call))
}

fn has_effects(context: &Context, id: FunctionId) -> bool {
    let function = context.program.function(id);
    function.blocks.iter().any(|block| matches!(block.exit, Exit::Throw(_)))
        || function.instructions.iter().any(|it| {
            matches!(it.op, Op::Call(_) | Op::Set { .. } | Op::Delete { .. } | Op::WriteCell(..) | Op::WriteGlobal(..))
        })
}

/// The `undefined` that the function gives, and the values that it drops, are one mistake with `finding`.
fn blaming(context: &Context, mut finding: Finding, id: FunctionId) -> Finding {
    let function = context.program.function(id);
    for block in &function.blocks {
        if let Exit::Return(value) = block.exit {
            finding = finding.caused_by(id.at(value));
        }
    }
    for value in function.instructions.indices().filter(|&value| function.is_discarded(value)) {
        finding = finding.caused_by(id.at(value));
    }
    let note = context.note_on(id, "this function returns nothing");
    let is_inside =
        note.location.module == finding.location.module && finding.location.span.contains_inclusive(note.location.span);
    finding.related((!is_inside).then_some(note))
}

/// As in `if (isAllowed(user))`, where that function returns nothing.
fn check_tested(context: &Context, call: Site) -> Option<Finding> {
    let Op::Call(written) = context.op(call) else { return None };
    if context.consumers(call) != Consumers::TESTED {
        return None;
    }
    let (callee, &[function]) = (call.function.at(written.callee), &context.callees(call)[..]) else { return None };
    // A hook may be replaced by one that does give a result, and `log(x) || x` tests only to go on.
    let is_fixed = context.is_closed(callee) && !context.is_passed_in(callee);
    let is_branch = |user: &User| match *user {
        User::Instruction(it) => {
            matches!(context.op(it), Op::Unary(UnaryOp::Not, _)) && !context.consumers(it).is_empty()
        }
        user => matches!(user, User::Branch(..)),
    };
    let is_decisive = context.users(call).iter().all(is_branch);
    if !is_fixed || !is_decisive || !context.returns_nothing(function) {
        return None;
    }
    let parent = Some(function.index);
    let mut inner = context.program.functions_of(function.module).filter(|(_, it)| it.parent == parent);
    let lost = inner.find_map(|(id, _)| context.returned(id).next());
    let message = "this is always false, since the function returns nothing".to_owned();
    let finding = blaming(context, Finding::new(&RULE, Severity::Warning, context.head_of(call), message), function);
    let is_trusted = lost.is_some() || !has_effects(context, function) && written.this.is_none();
    Some(
        finding
            .related(lost.map(|it| context.note(it, "this is the result of an inner function")))
            .trusted_if(is_trusted),
    )
}

/// A function ends by dropping a promise.
fn check_promise(context: &Context, call: Site) -> Option<Finding> {
    let (id, function) = (call.function, context.program.function(call.function));
    let is_callable = matches!(function.kind, FunctionKind::Plain | FunctionKind::Arrow | FunctionKind::Method);
    if !is_callable || !context.is_dropped(call) || !is_last(context, call) || !context.makes_promise(call) {
        return None;
    }
    let is_seen_through = context.handles_failure(call);
    let result = lost_result(context, call);
    if reports_to_callback(context, call) {
        return None;
    }
    let taker = taker(context, id).filter(|&it| result.is_some() || context.method_name(it) == Some("then"));
    let (evidence, is_trusted) = if let Some(taker) = taker {
        let goes_on = !context.users(taker).is_empty();
        (context.note(taker, "this does not wait for it"), goes_on && !is_seen_through && result.is_some())
    } else if let Some(other) = context.returned(id).find(|&it| context.makes_promise(context.source(it))) {
        (context.note(other, "this path returns its promise"), !is_seen_through && waiter(context, id, DEPTH).is_some())
    } else {
        let uses: Vec<Site> = callers(context, id).filter(|&caller| is_taken(context, caller)).collect();
        let user = waiter(context, id, DEPTH).or(uses.get(1).copied())?;
        // The callers of an async function await it, whatever it leaves running.
        let is_always_used = callers(context, id).all(|caller| !context.is_dropped(caller));
        let is_trusted = if function.is_async { result.is_some() && !is_seen_through } else { is_always_used };
        (context.note(user, "this expects a result"), is_trusted)
    };
    let message = "this promise is not returned, so nothing can wait for it".to_owned();
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(call), message).caused_by(call);
    let ends = function.blocks.iter().filter_map(|it| if let Exit::Return(end) = it.exit { Some(end) } else { None });
    let finding = ends.filter(|&end| end > call.value).fold(finding, |it, end| it.caused_by(id.at(end)));
    Some(finding.related([evidence]).related(result).trusted_if(is_trusted))
}

/// Whether the function does nothing after the instruction but return `undefined`.
fn is_last(context: &Context, site: Site) -> bool {
    let function = context.program.function(site.function);
    let mut block = function.block_of(site.value);
    loop {
        let mut rest = function.blocks[block].values().filter(|&value| value > site.value);
        if !rest.all(|value| matches!(function.op(value), Op::Constant(_) | Op::Phi(_))) {
            return false;
        }
        match function.blocks[block].exit {
            Exit::Jump(next) if next > block => block = next,
            Exit::Return(value) => return !context.returned(site.function).any(|it| it.value == value),
            _ => return false,
        }
    }
}

/// The value that the last handler of a chain works out, if it is not just that of a call made for its effect.
fn lost_result(context: &Context, chain: Site) -> Option<Related> {
    let handler = context.argument(chain, 0).filter(|_| context.method_name(chain) == Some("then"))?;
    let &[handler] = &context.functions(handler)[..] else { return None };
    let is_data = |&it: &Site| !matches!(context.op(it), Op::Call(_) | Op::Await(_) | Op::Constant(_) | Op::Phi(_));
    Some(context.note(context.returned(handler).find(is_data)?, "this result is lost"))
}

/// Whether a step of the chain is, or calls, a function that was passed in, such as `done` or `resolve`.
fn reports_to_callback(context: &Context, chain: Site) -> bool {
    let is_step = |&link: &Site| context.method_name(link).is_some_and(is_chaining);
    let links = std::iter::successors(Some(chain), |&link| context.receiver(link).filter(|&it| it < link));
    let calls_back = |id: FunctionId| {
        let is_outer = |callee: Site| matches!(context.op(callee), Op::ReadCell(_)) && context.is_passed_in(callee);
        let mut instructions = context.program.function(id).instructions.iter();
        instructions.any(|it| matches!(&it.op, Op::Call(call) if is_outer(id.at(call.callee))))
    };
    let mut handlers = links.take_while(is_step).flat_map(|link| [0, 1].map(|it| context.argument(link, it))).flatten();
    handlers.any(|handler| context.is_passed_in(handler) || context.functions(handler).into_iter().any(calls_back))
}

/// The method call that is given the function, as `then` is. Libraries of promises have more, such as `spread`.
fn taker(context: &Context, id: FunctionId) -> Option<Site> {
    let closure = context.program.creation(id)?;
    context.using(closure).find(|&call| {
        context.argument(call, 0).is_some_and(|it| context.source(it) == closure)
            && context.method_name(call).is_some()
            && context.callees(call).is_empty()
    })
}

/// Whether the result is used on purpose, which that of the whole body of an arrow function need not be.
fn is_taken(context: &Context, call: Site) -> bool {
    context.consumers(call).contains(Consumers::KEPT)
        && context.program.function(call.function).span.end != context.program.location(call).span.end
}

fn callers(context: &Context, id: FunctionId) -> impl Iterator<Item = Site> {
    let calls = context.graph.edges_to(id).filter(|edge| edge.kind == EdgeKind::Call).map(|edge| edge.site);
    calls.take(MOST_CALLERS).filter(move |&call| context.callees(call) == [id])
}

/// A call of the function that takes its result for a promise.
fn waiter(context: &Context, id: FunctionId, depth: u8) -> Option<Site> {
    callers(context, id).find(|&call| {
        context.users(call).iter().any(|&user| match user {
            User::Instruction(user) => context.waits(user),
            User::Return(outer) => {
                context.returned(outer).any(|it| it != call && context.makes_promise(context.source(it)))
                    || depth > 0 && waiter(context, outer, depth - 1).is_some()
            }
            _ => false,
        })
    })
}
