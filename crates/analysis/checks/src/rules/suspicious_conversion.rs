//! A conversion that cannot be meant: always NaN, "undefined" in a string, a method tested instead of called.

use pellucid_flow::{Kinds, Number, Usage};
use pellucid_hosts::Atom;
use pellucid_ir::{BinaryOp, Key, Name, Op, UnaryOp, Value};
use pellucid_points_to::{Kind, Presence};

use super::rule;
use crate::step::{Fault, Step};
use crate::{Consumers, Finding, Rule, Severity};

pub(crate) static RULE: Rule = Rule { at_step: Some(check), ..rule!("suspicious-conversion") };

fn check(step: &Step) -> Option<Finding> {
    use BinaryOp::*;
    let is_only = |operand: Value, kinds: Kinds| step.value(operand).kinds() - Kinds::INEXACT == kinds;
    match *step.op() {
        Op::Binary(Add, left, right) if is_only(left, Kinds::STRING) => undefined_in_text(step, right),
        Op::Binary(Add, left, right) if is_only(right, Kinds::STRING) => undefined_in_text(step, left),
        Op::Template(ref parts) => parts.iter().find_map(|&part| undefined_in_text(step, part)),
        Op::Binary(Add, left, right) => [(left, right), (right, left)].into_iter().find_map(|(operand, other)| {
            always_nan(step, operand).filter(|_| is_only(other, Kinds::NUMBER) && is_only(operand, Kinds::UNDEFINED))
        }),
        Op::Binary(Subtract | Multiply | Divide | Remainder | Power, left, right) => {
            always_nan(step, left).or_else(|| always_nan(step, right))
        }
        Op::Unary(UnaryOp::ToNumeric | UnaryOp::Negate, operand) => always_nan(step, operand),
        Op::Get { object, key: Key::Named(name), .. } => uncalled_predicate(step, object, name),
        _ => None,
    }
}

fn undefined_in_text(step: &Step, operand: Value) -> Option<Finding> {
    report(step, step.fault(operand, Kinds::UNDEFINED, |_| false)?, Usage::Text)
}

fn always_nan(step: &Step, operand: Value) -> Option<Finding> {
    let words = step
        .value(operand)
        .string_constants()
        .is_some_and(|texts| texts.iter().all(|text| Number::parse(text.0.as_str()).is_nan()));
    let bad = if words { Kinds::UNDEFINED | Kinds::STRING } else { Kinds::UNDEFINED };
    let fault = step.fault(operand, bad, |object| step.run.function_of(object).is_some())?;
    report(step, fault, Usage::Arithmetic)
}

pub(crate) fn complaint(usage: Usage, is_certain: bool) -> &'static str {
    match (usage, is_certain) {
        (Usage::Text, true) => "this puts \"undefined\" in a string",
        (Usage::Text, false) => "this may put \"undefined\" in a string",
        (_, true) => "this always gives NaN",
        (_, false) => "this may give NaN",
    }
}

fn report(step: &Step, fault: Fault, usage: Usage) -> Option<Finding> {
    // Whoever writes `undefined` itself means it, as does whoever goes on to test the result: `count + 1 || 1`.
    let Step { run, context, .. } = *step;
    if context.is_spelled_out(run.site(fault.operand)) && Kinds::NULLISH.contains(fault.value.kinds())
        || context.consumers(step.site()).contains(Consumers::TESTED)
    {
        return None;
    }
    // Nothing throws, so only a value that is always used, and that the run has seen for itself, is trusted.
    let is_seen = !run.value(fault.operand).kinds().contains(Kinds::INEXACT);
    let finding = step.finding(&RULE, Severity::Warning, step.location(), complaint(usage, true).to_owned(), &fault);
    Some(finding.trusted_if(is_seen || !step.is_conditional()))
}

/// `if (stats.isFile)`, where every object that gets here has that method and nothing nearby calls it.
fn uncalled_predicate(step: &Step, object: Value, name: Name) -> Option<Finding> {
    let Step { run, context, place, .. } = *step;
    let text = name.spelling().trim_start_matches(['_', '#']);
    let is_question = ["is", "has", "can", "should"].iter().any(|verb| {
        text.strip_prefix(verb).is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_uppercase()))
    });
    if !is_question || !run.value(place).objects().first().is_some_and(|&method| run.is_function(method)) {
        return None;
    }
    let (facts, function, site) = (context.facts, run.function(place.frame), step.site());
    let is_method = |kind: Kind| match kind {
        Kind::Function(method) => context.program.function(method).parameter_count == 0,
        Kind::Host(shape) => {
            shape.get().call.as_ref().is_some_and(|call| call.required == 0 && call.returns == [Atom::Boolean])
        }
        _ => false,
    };
    let has_it = |token| {
        matches!(facts.kind(token), Kind::Undefined | Kind::Null) || facts.presence(token, name) == Presence::Present
    };
    let is_called = |&read: &pellucid_ir::Site| {
        read.function == site.function && context.consumers(read).contains(Consumers::CALLED)
    };
    let is_fault = context.consumers(site) == Consumers::TESTED
        && !context.vocabulary.reads(name).iter().any(is_called)
        && !matches!(function.op(function.unnarrowed(object)), Op::Parameter(_))
        && facts.tokens(site).into_iter().all(|token| is_method(facts.kind(token)))
        && facts.tokens(site.function.at(object)).into_iter().all(has_it);
    let message = format!("the method `{name}` is tested, not called, so this is always true");
    let location = context.program.key_location(site, name.spelling());
    is_fault.then(|| Finding::new(&RULE, Severity::Warning, location, message).suggesting(Some(&format!("{name}()"))))
}
