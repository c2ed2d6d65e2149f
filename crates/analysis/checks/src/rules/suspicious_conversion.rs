//! A conversion that cannot be meant: always NaN, "undefined" or an object in a string, a method tested instead of
//! called.

use pellucid_flow::{Kinds, Number, Usage};
use pellucid_hosts::Atom;
use pellucid_ir::{BinaryOp, Key, Name, Op, Site, Test, UnaryOp, Value};
use pellucid_points_to::{Kind, Presence};

use super::rule;
use crate::stats::Coverage;
use crate::step::{Fault, Step};
use crate::types::Types;
use crate::{Consumers, Context, Finding, Rule, Severity};

pub(crate) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("suspicious-conversion") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    use BinaryOp::*;
    context.at_each_site(|site| {
        let check = |operand: Value, usage| object_as_primitive(context, site, site.function.at(operand), usage);
        match *context.op(site) {
            Op::Template(ref parts) => parts.iter().find_map(|&part| check(part, Conversion::Text)),
            Op::Binary(Add, left, right) => check(left, Conversion::Text).or_else(|| check(right, Conversion::Text)),
            Op::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | Subtract | Multiply | Divide, left, right) => {
                check(left, Conversion::Number).or_else(|| check(right, Conversion::Number))
            }
            Op::Get { key: Key::Computed(key), .. } | Op::Set { key: Key::Computed(key), .. } => {
                check(key, Conversion::Key)
            }
            _ => None,
        }
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Conversion {
    Text,
    Number,
    Key,
}

/// A function, a plain object or an array, which always converts to nonsense there.
fn object_as_primitive(context: &Context, site: Site, operand: Site, conversion: Conversion) -> Option<Finding> {
    if matches!(context.op(operand), Op::Constant(_) | Op::Binary(..) | Op::Template(_)) {
        return None;
    }
    let mut tokens = context.known(operand)?;
    tokens.retain(|&token| context.type_of(token) != Types::NULLISH);
    let types: Types = tokens.iter().map(|&token| context.type_of(token)).collect();
    let has_own = |name: &str| tokens.iter().any(|&token| context.facts.is_own_property(token, Name::new(name)));
    if !Types::OBJECTS.contains(types) || has_own("toString") || has_own("valueOf") {
        return None;
    }
    let (message, is_trusted) = match (types, conversion) {
        (Types::OBJECT, _) if tokens.iter().all(|&token| context.is_bare_object(token, "toString")) => {
            let effect = match conversion {
                Conversion::Text => "this puts \"[object Object]\" in a string",
                Conversion::Number => "an object is used as a number, and gives NaN",
                Conversion::Key => "an object is used as a key, and becomes \"[object Object]\"",
            };
            (effect, true)
        }
        (Types::FUNCTION, Conversion::Text) => {
            // Programs that generate code put functions in text on purpose, but not those that only give a value.
            let gives_value = |&id: &_| {
                let is_primitive = |it| !context.types(it).intersects(Types::OBJECTS);
                context.program.function(id).parameter_count == 0
                    && context.returned(id).next().is_some()
                    && (context.returned(id).all(is_primitive) || context.members.is_method(id))
            };
            let functions = context.functions(operand);
            let is_trusted =
                !functions.is_empty() && functions.iter().all(gives_value) && !context.is_passed_in(operand);
            ("this uses the source of a function, not its result", is_trusted)
        }
        (Types::FUNCTION, Conversion::Number) => {
            ("a function is used as a number, and gives NaN", !context.is_passed_in(operand))
        }
        // An array with one element converts as that does, which some use for the result of `match`.
        (Types::ARRAY, Conversion::Number) => {
            let is_literal = |&token: &_| {
                context
                    .facts
                    .origin(token)
                    .is_some_and(|it| matches!(context.op(it), Op::NewArray(items) if items.len() != 1))
            };
            let is_compared = context.types(site) == Types::BOOLEAN;
            ("an array is used as a number; is `.length` missing?", is_compared || tokens.iter().all(is_literal))
        }
        _ => return None,
    };
    // A test of the value's type on the way may keep it from here.
    let is_tested =
        matches!(context.op(operand), Op::Narrow { test, .. } if !matches!(test, Test::Truthy | Test::Nullish));
    let is_fallback =
        is_tested || context.is_passed_in(operand) && context.is_tested(context.program.definition(operand));
    let origin = tokens.iter().find_map(|&token| context.facts.origin(token));
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(site), message.to_owned());
    let finding = finding.related(origin.map(|it| context.note(it, "it comes from here"))).caused_by(site);
    Some(finding.caused_by(context.source(operand)).trusted_if(is_trusted && !is_fallback))
}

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
    // Whoever writes the value itself means it, as does whoever goes on to test the result: `count + 1 || 1`.
    let Step { run, context, .. } = *step;
    if context.is_spelled_out(run.site(fault.operand)) || context.consumers(step.site()).contains(Consumers::TESTED) {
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
        && !context.is_read_from_section(site)
        && !context.vocabulary.reads(name).iter().any(is_called)
        && !matches!(function.op(function.unnarrowed(object)), Op::Parameter(_))
        && facts.tokens(site).into_iter().all(|token| is_method(facts.kind(token)))
        && facts.tokens(site.function.at(object)).into_iter().all(has_it);
    let message = format!("the method `{name}` is tested, not called, so this is always true");
    let location = context.program.key_location(site, name.spelling());
    is_fault.then(|| Finding::new(&RULE, Severity::Warning, location, message).suggesting(Some(&format!("{name}()"))))
}
