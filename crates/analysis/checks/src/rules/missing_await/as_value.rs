//! A promise stands where its value was meant, and nothing throws.

use pellucid_ir::{BinaryOp, Key, Op, Site, UnaryOp, Walk};

use super::{RULE, complaint};
use crate::types::Types;
use crate::uses::User;
use crate::{Context, Finding, Severity};

/// The methods of arrays that look at the result of their callback at once.
const DECIDING: [&str; 8] = ["filter", "some", "every", "find", "findIndex", "findLast", "findLastIndex", "sort"];

/// The built-ins that copy or list an object's own properties, of which a promise has none.
const LISTING: [&str; 4] = ["Object.keys", "Object.values", "Object.entries", "Array.from"];

pub(super) fn check(context: &Context, site: Site) -> Option<Finding> {
    match context.op(site) {
        Op::Call(_) => check_predicate(context, site).or_else(|| check_uses(context, site)),
        Op::Parameter(_) | Op::Get { .. } | Op::Next { .. } | Op::DynamicImport(_) => check_uses(context, site),
        _ => None,
    }
}

fn check_uses(context: &Context, source: Site) -> Option<Finding> {
    // A field or a parameter may be unset, so a test of one is no mistake.
    let is_made_here = context.makes_promise(source);
    if !is_made_here && (matches!(context.op(source), Op::Call(_)) || context.types(source) != Types::PROMISE) {
        return None;
    }
    let is_handled = context.using(source).any(|user| {
        let is_asked = matches!(context.op(user), Op::Unary(UnaryOp::TypeOf, _) | Op::Binary(BinaryOp::InstanceOf, ..));
        context.waits(user) || is_asked
    });
    let may_test = is_made_here && !is_handled;
    let (at, location, usage) = context.users(source).iter().find_map(|&user| match user {
        // `ready && load() || other` tests a promise only to pass it on.
        User::Branch(at, location)
            if may_test && !context.using(source).any(|it| matches!(context.op(it), Op::Phi(_))) =>
        {
            Some((at, location, "a promise is tested, and is always true".to_owned()))
        }
        User::Instruction(at) => Some((at, context.head_of(at), misuse(context, source, at, may_test)?)),
        _ => None,
    })?;
    let is_apart =
        location != context.head_of(source) && !location.span.contains_inclusive(context.head_of(source).span);
    let origin = (is_apart && is_made_here).then(|| context.note(source, "the promise comes from here"));
    let finding = Finding::new(&RULE, Severity::Warning, location, complaint(&usage));
    Some(finding.related(origin).caused_by(source).caused_by(at))
}

fn misuse(context: &Context, promise: Site, user: Site, may_test: bool) -> Option<String> {
    use BinaryOp::*;
    let is_it = |operand| context.source(user.function.at(operand)) == promise;
    let verb = match *context.op(user) {
        Op::Unary(UnaryOp::Not, _) if may_test => "tested, and is always true",
        Op::Binary(Equal | NotEqual | StrictEqual | StrictNotEqual, left, right) => {
            let other = context.types(user.function.at(if is_it(left) { right } else { left }));
            (may_test && !other.intersects(Types::OBJECTS)).then_some("compared with what it can never be")?
        }
        Op::Binary(InstanceOf, ..) => return None,
        Op::Binary(_, left, right) if is_it(left) || is_it(right) => "calculated with",
        Op::Template(ref parts) if parts.iter().copied().any(is_it) => "put in a string",
        Op::CopyProperties { source, .. } if is_it(source) => "spread, which copies nothing",
        Op::Iterate(object, Walk::Keys) if is_it(object) => "searched for keys, and has none",
        Op::Get { key: Key::Computed(key), .. } | Op::Set { key: Key::Computed(key), .. } if is_it(key) => {
            "used as a key"
        }
        Op::Call(ref call) if context.method_name(user) == Some("then") && call.argument(0).is_some_and(is_it) => {
            return Some("a promise is given to `then`, which ignores all but functions".to_owned());
        }
        Op::Call(ref call) => {
            let position = (0..call.arguments.len()).find(|&it| call.argument(it).is_some_and(is_it))?;
            let &[builtin] = &context.builtins(user)[..] else { return None };
            let signature = builtin.call.as_ref()?;
            let wanted = Types::declared(signature.parameters.get(position).or(signature.rest.as_ref())?);
            let converts = builtin.behaviour.converts || !wanted.intersects(Types::PROMISE | Types::FUNCTION);
            let needs_value = converts && builtin.is_complete
                || builtin.behaviour.checks_types && wanted != Types::all()
                || LISTING.contains(&builtin.path)
                || builtin.path == "Object.assign" && position > 0;
            return needs_value.then(|| format!("a promise is passed to `{}`", builtin.name()));
        }
        _ => return None,
    };
    Some(format!("a promise is {verb}"))
}

/// As in `items.filter(async (item) => ...)`.
fn check_predicate(context: &Context, call: Site) -> Option<Finding> {
    let method = context.method_name(call).filter(|name| DECIDING.contains(name))?;
    let &callback = context.async_callbacks(call).first()?;
    context.standard_method(call)?;
    // Libraries of promises and streams have methods of these names that do wait.
    let is_certain = !context.builtins(call).is_empty()
        || !context.using(call).any(|user| context.waits(user))
            && !context.receiver(call).is_some_and(|it| context.makes_promise(it));
    let message = format!("`{method}` does not wait for an async callback, and takes its promise for the answer");
    let finding = Finding::new(&RULE, Severity::Warning, context.head_of(call), message);
    Some(finding.related([context.note_on(callback, "this function is async")]).caused_by(call).trusted_if(is_certain))
}
