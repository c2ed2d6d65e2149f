//! Reads on instances of the program's own classes. Unseen code may hold them, but it is trusted not to put data where
//! the program has only ever had methods, and it cannot touch an object that is still being constructed.

use pellucid_ir::{CallKind, Function, FunctionKind, Key, Name, Op, Site, Value};
use pellucid_points_to::{Kind, Presence, Token};

use super::RULE;
use crate::guards::{Guards, Look, Subject};
use crate::{Context, Finding, Severity};

pub(super) fn find(context: &Context) -> Vec<Finding> {
    let (guards, mut findings) = (Guards::new(context.program), Vec::new());
    for (id, function) in context.own_functions() {
        for (value, instruction) in function.instructions.iter_enumerated() {
            // `object.name.member`
            if let Op::Get { object: read, key: Key::Named(member), .. }
            | Op::Set { object: read, key: Key::Named(member), .. } = instruction.op
                && let Op::Get { object, key: Key::Named(name), .. } = *function.op(read)
                && let Some(finding) = check(context, id.at(object), (id.at(read), name), (value, member))
                && !guards.is_tested(id, Subject::Name(name))
                && !guards.is_inspected(id.at(value), Subject::of(context.program, id.at(object)), &[Look::Predicate])
                && !guards.is_caught(id.at(value))
            {
                findings.push(finding);
            }
        }
    }
    findings
}

fn check(
    context: &Context,
    object: Site,
    (read, name): (Site, Name),
    (access, member): (Value, Name),
) -> Option<Finding> {
    let (facts, function) = (context.facts, context.program.function(read.function));
    let is_constructing = function.kind == FunctionKind::Constructor && matches!(function.op(object.value), Op::This);
    let is_method_name = context.vocabulary.names_only_methods(name);
    if !is_constructing && !is_method_name {
        return None;
    }
    let instances = instances(context, object)?;
    let what = context.describe_tokens(&instances);
    let is_lacking = |&instance: &Token| facts.presence(instance, name) != Presence::Present;
    let finding = |at, name: Name, message| {
        Finding::new(&RULE, Severity::Error, context.program.key_location(at, name.spelling()), message).caused_by(read)
    };
    // What a function may have, or be given.
    let is_of_functions = || {
        pellucid_hosts::shape_named("Function.prototype")
            .is_some_and(|shape| shape.get().find(member.as_str()).is_some())
    };
    if instances.iter().all(is_lacking) {
        let is_set_elsewhere =
            facts.is_written_blindly(name) || !is_method_name && has_run_other_code(function, read.value);
        return (!is_set_elsewhere && !is_of_functions()).then(|| {
            finding(read, name, format!("`{name}` does not exist on {what}")).labelled("this is always undefined")
        });
    }
    let mut methods = facts.tokens(read);
    methods.retain(|&token| facts.kind(token) != Kind::Unknown);
    let is_bare = |&method: &Token| {
        matches!(facts.kind(method), Kind::Function(_))
            && !facts.has_unnamed_properties(method)
            && (facts.presence(method, member) != Presence::Present || member == Name::LENGTH)
    };
    let is_called = function
        .instructions
        .iter()
        .any(|it| matches!(&it.op, Op::Call(call) if call.callee == access && call.kind == CallKind::Plain));
    // Tests replace methods with spies, which have all sorts of members.
    let is_of_data = pellucid_hosts::is_member_name(member.as_str());
    (is_method_name && is_called && is_of_data && !methods.is_empty() && methods.iter().all(is_bare)).then(|| {
        let at = read.function.at(access);
        finding(at, member, format!("`{name}` is a method of {what}, and has no method `{member}`")).caused_by(at)
    })
}

/// The known objects, if all are instances that get no property under an unknown name.
fn instances(context: &Context, object: Site) -> Option<Vec<Token>> {
    let facts = context.facts;
    let mut objects = facts.tokens(object);
    objects.retain(|&token| !matches!(facts.kind(token), Kind::Undefined | Kind::Null | Kind::Unknown));
    let is_instance = |&token: &Token| {
        matches!(facts.kind(token), Kind::Instance(class) if matches!(facts.kind(class), Kind::Function(_)))
            && facts.has_only_named_properties(token)
    };
    (!objects.is_empty() && objects.iter().all(is_instance)).then_some(objects)
}

fn has_run_other_code(function: &Function, before: Value) -> bool {
    function.instructions[..before]
        .iter()
        .any(|it| matches!(&it.op, Op::Call(call) if call.kind != CallKind::Initializer))
}
