//! A statement makes a value and does nothing else, so it has no effect.

use pellucid_hosts::{Atom, Shape};
use pellucid_ir::{BinaryOp, CallKind, Op, Site};

use super::rule;
use crate::promises::is_chaining;
use crate::stats::Coverage;
use crate::types::Types;
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { in_program: Some(find), ..rule!("unused-result") };

/// The pure methods of strings and arrays whose names libraries leave alone.
const OWN_NAMES: [&str; 15] = [
    "concat",
    "padEnd",
    "padStart",
    "replace",
    "replaceAll",
    "slice",
    "substr",
    "substring",
    "toLowerCase",
    "toReversed",
    "toSorted",
    "toUpperCase",
    "trim",
    "trimEnd",
    "trimStart",
];

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| {
        if !matches!(context.op(site), Op::Call(_) | Op::Binary(..)) || !context.is_dropped(site) {
            return None;
        }
        let finding =
            check_error(context, site).or_else(|| check_rejection(context, site)).or_else(|| check_pure(context, site));
        Some(finding.or_else(|| check_operator(context, site))?.caused_by(site))
    })
}

fn warning(context: &Context, site: Site, message: String) -> Finding {
    Finding::new(&RULE, Severity::Warning, context.head_of(site), message)
}

/// Code in a `try` may be there to see whether it throws.
fn unless_probe(context: &Context, site: Site, finding: Finding) -> Finding {
    finding.suppressed_by(context.is_probe(site).then_some(pellucid_diagnostics::Policy::Probe))
}

fn check_error(context: &Context, site: Site) -> Option<Finding> {
    let Op::Call(call) = context.op(site) else { return None };
    let is_fresh = call.kind == CallKind::New || context.builtins(site).iter().any(|it| it.construct.is_some());
    (is_fresh && context.is_error(site))
        .then(|| warning(context, site, "this error is made, but not thrown".to_owned()))
}

fn check_operator(context: &Context, site: Site) -> Option<Finding> {
    let message = match context.op(site) {
        Op::Binary(BinaryOp::Equal | BinaryOp::StrictEqual, ..) => "this compares, and the result is not used",
        Op::Binary(..) => "the result of this operator is not used",
        _ => return None,
    };
    let Op::Binary(_, left, right) = *context.op(site) else { return None };
    // `f() + g()` may be a short way to make two calls.
    let is_call = |operand| matches!(context.op(site.function.at(operand)), Op::Call(_));
    let finding = warning(context, site, message.to_owned()).trusted_if(!is_call(left) || !is_call(right));
    Some(unless_probe(context, site, finding))
}

fn check_pure(context: &Context, site: Site) -> Option<Finding> {
    let Op::Call(call) = context.op(site) else { return None };
    let known = context.builtins(site);
    let builtin = match known.first() {
        Some(&first) => known.iter().all(|it| it.is_pure()).then_some(first)?,
        None => context.standard_method(site).filter(|it| is_unmistakable(context, site, it))?,
    };
    // `map` and `replace` are often called for what their callbacks do.
    let is_callback = |(position, ty): (usize, &Vec<Atom>)| {
        ty.iter().any(|atom| matches!(atom, Atom::Callback(_)))
            && context.argument(site, position).is_some_and(|it| context.types(it).contains(Types::FUNCTION))
    };
    let has_function = (0..call.arguments.len())
        .filter_map(|it| context.argument(site, it))
        .any(|it| context.types(it) == Types::FUNCTION);
    if call.kind != CallKind::Plain
        || has_function && !builtin.path.ends_with(".bind")
        || builtin.call.as_ref()?.parameters.iter().enumerate().any(is_callback)
    {
        return None;
    }
    let name = context.method_name(site).unwrap_or(builtin.name());
    let finding = warning(context, site, format!("`{name}` changes nothing, and its result is not used"));
    let counts_one = context.argument(site, 1).and_then(|it| context.constant_number(it)) == Some(1.0);
    let meant = (builtin.path == "Array.prototype.slice" && counts_one).then_some("splice");
    // In a function, a field may be read again after it returns.
    let may_outlive = !call.arguments.is_empty() && context.program.function(site.function).parent.is_some();
    let is_trusted = builtin.is_method()
        && subject_of(context, site).is_some_and(|it| may_outlive || is_read_again(context, it, site));
    Some(unless_probe(context, site, finding.suggesting(meant).trusted_if(is_trusted)))
}

/// The variable or the field at the start of a chain of methods, which its author may expect the chain to change.
fn subject_of(context: &Context, mut link: Site) -> Option<Site> {
    let start = context.program.location(link).span.start;
    while let Op::Call(call) = context.op(link)
        && context.program.location(link).span.start == start
    {
        link = link.function.at(call.this?);
        if context.method_name(link).is_some() && context.program.location(link).span.start == start {
            context.standard_method(link)?;
        }
    }
    Some(link)
}

/// Whether the function goes on with the value, which `call` has left as it was.
fn is_read_again(context: &Context, subject: Site, call: Site) -> bool {
    const HORIZON: usize = 200;
    let function = context.program.function(call.function);
    let is_subject = |value| context.is_same(call.function.at(value), subject);
    let mut is_read = function.blocks[function.block_of(call.value)..]
        .iter()
        .take(HORIZON)
        .filter_map(|it| it.exit.operand())
        .any(is_subject);
    for instruction in function.instructions[call.value..].iter().skip(1).take(HORIZON) {
        instruction.op.for_each_operand(|operand| is_read |= is_subject(operand));
    }
    is_read
}

/// Whether a call on an unknown receiver can only be meant for this built-in. Libraries give the other names to methods
/// that do something, as in `socket.join(room)`, and `location.replace(url)` takes other arguments.
fn is_unmistakable(context: &Context, site: Site, method: &Shape) -> bool {
    let (Op::Call(call), Some(signature)) = (context.op(site), &method.call) else { return false };
    let name = context.method_name(site).unwrap_or_default();
    let is_pattern = |it: Site| {
        matches!(context.op(context.source(it)), Op::NewRegExp { .. }) || context.constant_text(it).is_some()
    };
    OWN_NAMES.contains(&name)
        && call.arguments.len() >= signature.required
        && (signature.rest.is_some() || call.arguments.len() <= signature.parameters.len())
        && (!name.starts_with("replace") || context.argument(site, 0).is_some_and(is_pattern))
}

/// As in `Promise.reject(error);`, which rejects nothing but a new promise.
fn check_rejection(context: &Context, site: Site) -> Option<Finding> {
    let function = context.program.function(site.function);
    let is_rejection = context.builtins(site).iter().any(|it| it.path == "Promise.reject");
    let is_handler = |closure| context.using(closure).any(|it| context.method_name(it).is_some_and(is_chaining));
    // Elsewhere it may be there to raise `unhandledRejection`.
    let is_trusted = function.is_async
        || context.returned(site.function).next().is_some()
        || context.program.creation(site.function).is_some_and(is_handler);
    is_rejection.then(|| {
        warning(context, site, "this rejected promise is made, but not returned".to_owned()).trusted_if(is_trusted)
    })
}
