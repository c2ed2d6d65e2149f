//! A call of something that is not a function, or `new` of something that is not a constructor.

use pellucid_ir::{Call, CallKind, Location, Op, Site};
use pellucid_points_to::{Kind, Token};

use crate::guards::{Guards, Subject, conditions};
use crate::{Context, Finding, Rule, Severity};

pub(super) static RULE: Rule = Rule { name: "not-callable", find };

fn find(context: &Context) -> Vec<Finding> {
    let mut guards = Guards::new(context.program);
    let mut findings = Vec::new();
    for (id, function) in context.own_functions() {
        for (value, instruction) in function.instructions.iter_enumerated() {
            if let Op::Call(call) = &instruction.op
                && matches!(call.kind, CallKind::Plain | CallKind::New)
            {
                findings.extend(check_call(context, &mut guards, id.at(value), call));
            }
        }
    }
    findings
}

fn check_call(context: &Context, guards: &mut Guards, site: Site, call: &Call) -> Option<Finding> {
    let callee = site.function.at(call.callee);
    let tokens = context.facts.tokens(callee);
    if tokens.is_empty() || tokens.iter().any(|&token| succeeds(context, token, call.kind)) {
        return None;
    }
    let subject = Subject::of(context.program, callee);
    // A callback that nobody passes is usually called under a condition that nobody meets.
    let is_unset = tokens.iter().all(|&token| matches!(context.facts.kind(token), Kind::Undefined | Kind::Null));
    if guards.is_caught(site)
        || guards.is_tested(site.function, subject)
        || guards.is_inspected(site, subject)
        || call.this.is_some_and(|this| guards.is_inspected(site, Subject::of(context.program, site.function.at(this))))
        || is_unset && conditions(context.program.function(site.function), site.value).next().is_some()
    {
        return None;
    }

    let location = Location { module: site.function.module, span: call.callee_span };
    let name = context.quote(location).unwrap_or_else(|| "the callee".to_owned());
    let message = match call.kind {
        CallKind::New => format!("{name} is not a constructor"),
        _ if tokens.iter().all(|&token| succeeds(context, token, CallKind::New)) => {
            format!("{name} must be called with `new`")
        }
        _ => format!("{name} is not a function"),
    };
    let finding = Finding::new(&RULE, Severity::Error, location, message);
    Some(
        finding
            .labelled(format!("this is {}", context.describe(&tokens)))
            .related(context.origins(callee, &tokens, location)),
    )
}

fn succeeds(context: &Context, callee: Token, kind: CallKind) -> bool {
    match (context.facts.kind(callee), kind) {
        (Kind::Function(function), CallKind::New) => context.program.function(function).is_constructor(),
        (Kind::Function(function), _) => !context.program.function(function).kind.is_class(),
        // Many of Node's functions and classes work either way, whatever their declarations say.
        (Kind::Host(shape), CallKind::New) if shape.get().is_complete => shape.get().construct.is_some(),
        (Kind::Host(shape), _) if shape.get().is_complete => shape.get().call.is_some(),
        _ => context.facts.may_be_callable(callee),
    }
}
