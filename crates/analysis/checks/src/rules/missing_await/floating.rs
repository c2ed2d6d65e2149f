//! Nothing waits for a promise, though the code around it relies on that. To start work and leave it is no mistake.

use pellucid_ir::{CellId, FunctionId, Key, ModuleId, Name, Op, Site, Value};

use super::{RULE, complaint};
use crate::promises::is_chaining;
use crate::uses::User;
use crate::{Consumers, Context, Finding, Severity};

/// How many instructions after a call are searched for one that needs its effect.
const HORIZON: usize = 200;

/// The methods that put something into an array, a set or a map.
const FILLING: [&str; 4] = ["push", "unshift", "add", "set"];

/// What outlives a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Variable(ModuleId, CellId),
    /// A field of `this`.
    Field(Name),
}

pub(super) fn check(context: &Context, site: Site) -> Option<Finding> {
    let Op::Call(_) = context.op(site) else { return None };
    check_each(context, site).or_else(|| check_try(context, site)).or_else(|| check_dropped(context, site))
}

/// As in `items.forEach(async (item) => { sum += await weigh(item); })`.
fn check_each(context: &Context, call: Site) -> Option<Finding> {
    let method = context.method_name(call).filter(|&it| it == "forEach" || it == "map" && context.is_dropped(call))?;
    let &[callback] = &context.async_callbacks(call)[..] else { return None };
    context.standard_method(call)?;
    first_await(context, callback)?;
    let message = format!("`{method}` does not wait for an async callback");
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(call), message).caused_by(call);
    if let Some(wait) = context.using(call).find(|&user| context.waits(user)) {
        return Some(finding.related([context.note(wait, "this waits for nothing")]));
    }
    Some(match early_read(context, call, callback) {
        Some(notes) => finding.related(notes),
        None => finding.trusted_if(false),
    })
}

/// As in `insert(row); return rows.length`.
fn check_dropped(context: &Context, call: Site) -> Option<Finding> {
    if !context.is_dropped(call) {
        return None;
    }
    let (Op::Call(written), &[callee]) = (context.op(call), &context.callees(call)[..]) else { return None };
    if callee == call.function || written.this.is_some_and(|this| !context.is_this(call.function.at(this))) {
        return None;
    }
    let notes = early_read(context, call, callee)?;
    let message = complaint("the code goes on to need what this call has yet to do");
    Some(Finding::new(&RULE, Severity::Warning, context.head_of(call), message).related(notes).caused_by(call))
}

fn first_await(context: &Context, id: FunctionId) -> Option<Value> {
    let function = context.program.function(id);
    function.instructions.indices().find(|&value| matches!(function.op(value), Op::Await(_)))
}

/// The read after `call`, with no `await` in between, of what `callee` writes only once it has waited; and that write.
fn early_read(context: &Context, call: Site, callee: FunctionId) -> Option<[crate::Related; 2]> {
    let (function, wait) = (context.program.function(call.function), first_await(context, callee)?);
    let all = context.program.function(callee).instructions.indices().map(|value| callee.at(value));
    let writes: Vec<(State, Site)> = all.filter_map(|site| Some((written(context, site)?, site))).collect();
    let is_late = |state: State| writes.iter().all(|&(other, site)| other != state || site.value > wait);

    let after = function.instructions.indices().skip(call.value.index() + 1).take(HORIZON);
    for read in after.take_while(|&it| !matches!(function.op(it), Op::Await(_))).map(|it| call.function.at(it)) {
        if let Some(state) = state_of(context, read)
            && let Some(&(_, write)) = writes.iter().find(|&&(other, _)| other == state)
            && is_late(state)
            && function.dominates(call.value, read.value)
            && is_needed(context, read)
        {
            return Some([context.note(write, "this runs later"), context.note(read, "than this")]);
        }
    }
    None
}

/// Whether the function takes the value for complete, rather than add to it.
fn is_needed(context: &Context, read: Site) -> bool {
    let function = context.program.function(read.function);
    let fills = function.instructions[read.value..].iter().take(HORIZON).any(|it| match it.op {
        Op::Get { object, key: Key::Named(name), .. } => object == read.value && FILLING.contains(&name.as_str()),
        Op::Set { object, .. } => object == read.value,
        _ => false,
    });
    !fills && !Consumers::TESTED.contains(context.consumers(read))
}

fn state_of(context: &Context, read: Site) -> Option<State> {
    match *context.op(read) {
        Op::ReadCell(cell) if !context.is_this(read) => Some(State::Variable(read.function.module, cell)),
        Op::Get { object, key: Key::Named(name), .. } => {
            context.is_this(read.function.at(object)).then_some(State::Field(name))
        }
        _ => None,
    }
}

/// What the instruction assigns or fills.
fn written(context: &Context, site: Site) -> Option<State> {
    let of =
        |value: Value| state_of(context, site.function.at(context.program.function(site.function).unnarrowed(value)));
    let is_collection = |value: Value| {
        let source = context.source(site.function.at(value));
        matches!(context.op(source), Op::NewObject | Op::NewArray(_))
    };
    match *context.op(site) {
        Op::WriteCell(cell, _) => Some(State::Variable(site.function.module, cell)),
        Op::Set { object, key: Key::Named(name), .. } if context.is_this(site.function.at(object)) => {
            Some(State::Field(name))
        }
        Op::Set { object, key: Key::Computed(_), .. } if is_collection(object) => of(object),
        Op::Call(ref call) if FILLING.contains(&context.method_name(site)?) && !context.builtins(site).is_empty() => {
            of(call.this?)
        }
        _ => None,
    }
}

/// As in `try { return send(); } catch { ... }`.
fn check_try(context: &Context, call: Site) -> Option<Finding> {
    let function = context.program.function(call.function);
    let block = &function.blocks[function.block_of(call.value)];
    if !block.is_caught || context.method_name(call).is_some_and(is_chaining) || !context.makes_promise(call) {
        return None;
    }
    let is_returned = function.is_async && context.users(call) == [User::Return(call.function)];
    let callees = context.callees(call);
    // Any other function may also throw at once, and the `try` may be there for that.
    let only_rejects = callees.iter().all(|&it| context.program.function(it).is_async && may_reject(context, it))
        && (!callees.is_empty() || context.builtins(call).iter().any(|it| !it.is_complete));
    if !(is_returned || context.is_dropped(call)) || !only_rejects {
        return None;
    }
    let span = function.instructions[call.value].span;
    let mut guarded = function.blocks.iter().filter(|it| it.handler == block.handler);
    let has_other_purpose = guarded.any(|block| {
        matches!(block.exit, pellucid_ir::Exit::Throw(_))
            || block.values().any(|it| match function.op(it) {
                Op::Await(_) => true,
                Op::Call(_) => {
                    !span.contains_inclusive(function.instructions[it].span)
                        && !is_harmless(context, call.function.at(it))
                }
                _ => false,
            })
    });
    let message = complaint("if this promise is rejected, the `catch` does not see it");
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(call), message);
    // A function that tries again has its own `catch` for the next round.
    let is_trusted = (is_returned || !has_other_purpose) && !callees.contains(&call.function);
    Some(finding.caused_by(call).trusted_if(is_trusted))
}

fn is_harmless(context: &Context, call: Site) -> bool {
    context.builtins(call).first().is_some_and(|it| it.is_pure() || it.behaviour.converts && !it.is_complete)
}

/// Whether the function throws, waits or calls outside of any `try`.
fn may_reject(context: &Context, id: FunctionId) -> bool {
    let function = context.program.function(id);
    function.blocks.iter().filter(|block| !block.is_caught).any(|block| {
        matches!(block.exit, pellucid_ir::Exit::Throw(_))
            || block.values().any(|it| matches!(function.op(it), Op::Await(_)))
    }) || context.returned(id).any(|it| matches!(context.op(it), Op::Call(_)) && !context.program.is_caught(it))
}
