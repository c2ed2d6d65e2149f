//! A conversion that cannot be meant: always NaN, "undefined" in a string, a method tested instead of called.

use pellucid_flow::{Kinds, Number};
use pellucid_hosts::Atom;
use pellucid_ir::{BinaryOp, Exit, Key, Name, Op, UnaryOp, Value};
use pellucid_points_to::{Kind, Presence};

use super::rule;
use crate::guards::Subject;
use crate::step::{Fault, Step};
use crate::trail::Trail;
use crate::{Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { at_step: Some(check), ..rule!("suspicious-conversion") };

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
    report(step, step.fault(operand, Kinds::UNDEFINED, |_| false)?, "this puts \"undefined\" in a string")
}

fn always_nan(step: &Step, operand: Value) -> Option<Finding> {
    let words = step
        .value(operand)
        .string_constants()
        .is_some_and(|texts| texts.iter().all(|text| Number::parse(text.0.as_str()).is_nan()));
    let bad = if words { Kinds::UNDEFINED | Kinds::STRING } else { Kinds::UNDEFINED };
    let fault = step.fault(operand, bad, |object| step.run.function_of(object).is_some())?;
    let message = if fault.is_certain { "this always gives NaN" } else { "this may give NaN" };
    report(step, fault, message)
}

fn report(step: &Step, fault: Fault, message: &str) -> Option<Finding> {
    // Whoever writes `undefined` itself means it, as does whoever goes on to test the result: `count + 1 || 1`.
    let site = step.site();
    if step.is_spelled_out(step.run.site(fault.operand))
        || step.guards.is_tested(site.function, Subject::Local(site.function, site.value))
    {
        return None;
    }
    let trail = Trail::new(step, &fault);
    // Nothing throws, so only a value that the run has seen for itself is believed, where it is always used.
    let is_seen = !step.run.value(fault.operand).kinds().contains(Kinds::INEXACT) || step.run.is_root(step.place.frame);
    if step.is_doubtful(&fault, &trail) || fault.is_certain && (!is_seen || step.is_conditional()) {
        return None;
    }
    Some(step.finding(&RULE, Severity::Warning, step.location(), message.to_owned(), &fault, trail))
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
    let is_tested = function
        .blocks
        .iter()
        .any(|block| matches!(block.exit, Exit::Branch { condition, .. } if condition == place.value))
        || function
            .instructions
            .iter()
            .any(|it| matches!(it.op, Op::Unary(UnaryOp::Not, operand) if operand == place.value));
    let is_called = function.instructions.iter().any(|it| {
        matches!(&it.op, Op::Call(call) if Subject::of(context.program, site.function.at(call.callee)) == Subject::Name(name))
    });
    let is_kept =
        function.instructions.iter().any(|it| matches!(it.op, Op::Narrow { value, .. } if value == place.value));
    let is_fault = is_tested
        && !is_called
        && !is_kept
        && !matches!(function.op(function.unnarrowed(object)), Op::Parameter(_))
        && facts.tokens(site).into_iter().all(|token| is_method(facts.kind(token)))
        && facts.tokens(site.function.at(object)).into_iter().all(has_it);
    let message = format!("the method `{name}` is tested, not called, so this is always true");
    let location = context.program.key_location(site, name.spelling());
    is_fault.then(|| Finding::new(&RULE, Severity::Warning, location, message).suggesting(Some(&format!("{name}()"))))
}
