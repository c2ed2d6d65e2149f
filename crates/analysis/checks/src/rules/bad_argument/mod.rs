//! A built-in gets the wrong kind or number of arguments.

mod values;

use pellucid_flow::Kinds;
use pellucid_hosts::{Atom, Shape, Signature};
use pellucid_ir::{Call, CallKind, Element, Location, Op, Site, Value};
use pellucid_points_to::Kind;

use super::{absent_property, rule};
use crate::stats::Coverage;
use crate::step::Step;
use crate::{Context, Finding, Rule, Severity};

pub(crate) static RULE: Rule = Rule { at_step: Some(check), in_program: Some(find), ..rule!("bad-argument") };

fn find(context: &Context, _: &Coverage) -> Vec<Finding> {
    context.at_each_site(|site| values::check(context, site))
}

fn check(step: &Step) -> Option<Finding> {
    let Op::Call(call) = step.op() else { return None };
    let callee = step.value(call.callee);
    let (&[builtin], Kinds::OBJECT) = (callee.objects(), callee.kinds() - Kinds::INEXACT) else { return None };
    if let Some(finding) = check_thrown(step, call).or_else(|| check_empty(step, call)) {
        return Some(finding);
    }
    // Hooks such as `_read` are for subclasses to replace.
    let shape = step.run.builtin_shape(builtin).filter(|shape| !shape.path.contains("._"))?;
    let signature = match call.kind {
        CallKind::Plain => shape.call.as_ref()?,
        CallKind::New => shape.construct.as_ref()?,
        _ => return None,
    };
    let single = |element: &Element| if let Element::Single(value) = *element { Some(value) } else { None };
    let arguments: Vec<Value> = call.arguments.iter().map_while(single).collect();
    let wrong_kind = arguments
        .iter()
        .enumerate()
        .find_map(|(position, &argument)| check_kind(step, shape, signature, position, argument));
    wrong_kind.or_else(|| check_count(step, call, shape, signature).filter(|_| arguments.len() == call.arguments.len()))
}

/// The sandbox has run the built-in on these very constants.
fn check_thrown(step: &Step, call: &Call) -> Option<Finding> {
    let thrown = step.run.answer(step.place)?.thrown.as_ref().filter(|thrown| !thrown.starts_with("TypeError"))?;
    let name = step.context.quote(Location { span: call.callee_span, ..step.location() })?;
    let is_literal = |argument: &Element| {
        argument
            .value()
            .is_some_and(|value| matches!(step.run.op(step.place.at(value)), Op::Constant(_) | Op::Unary(..)))
    };
    (step.is_context_real() && (call.arguments.iter().all(is_literal) || !step.is_conditional())).then(|| {
        Finding::new(&RULE, Severity::Error, step.location(), format!("{name} throws for these arguments"))
            .labelled(thrown)
    })
}

/// `reduce` throws for an empty array, unless it is given a first value.
fn check_empty(step: &Step, call: &Call) -> Option<Finding> {
    let (context, site) = (step.context, step.site());
    let method = context.method_name(site).filter(|&it| it == "reduce" || it == "reduceRight")?;
    let stays_empty = |array| {
        let is_unfilled = |&token: &_| !context.facts.is_exposed(token) && context.facts.elements(token).is_empty();
        step.origin_of(array).is_some_and(|it| matches!(context.op(it), Op::NewArray(items) if items.is_empty()))
            && step.tokens_of(array).iter().all(is_unfilled)
    };
    let fault = step.fault(call.this.filter(|_| call.arguments.len() == 1)?, Kinds::empty(), stays_empty)?;
    let message = format!("`{method}` needs a first value, since the array is empty");
    Some(step.finding(&RULE, Severity::Error, context.head_of(site), message, &fault))
}

/// Node's declarations of the web's classes ask for more than the standard does.
fn suffices_on_the_web(shape: &Shape, given: usize) -> bool {
    let twins = pellucid_hosts::window().get().find(shape.name()).into_iter().flat_map(|member| &member.ty);
    let is_content = |atom: &Atom| match atom {
        Atom::Object(twin) => twin.get().construct.as_ref().is_some_and(|it| it.required <= given),
        _ => false,
    };
    twins.into_iter().any(is_content)
}

fn check_count(step: &Step, call: &Call, shape: &Shape, signature: &Signature) -> Option<Finding> {
    let given = call.arguments.len();
    let is_function = |ty: &[Atom]| {
        ty.iter().any(|atom| matches!(atom, Atom::Callback(_))) && !(shape.is_complete && ty.contains(&Atom::String))
    };
    let (severity, wanted, bound) = match signature.parameters.get(given) {
        Some(missing) if given < signature.required && is_function(missing) => {
            (Severity::Error, signature.required, "at least")
        }
        // The declarations ask for a first argument that `split()` and `charAt()` do well without.
        Some(missing)
            if given < signature.required
                && !missing.contains(&Atom::Unknown)
                && (given > 0 || !shape.is_complete)
                && !suffices_on_the_web(shape, given) =>
        {
            (Severity::Warning, signature.required, "at least")
        }
        None if given > signature.parameters.len() && signature.rest.is_none() && shape.is_complete => {
            (Severity::Warning, signature.parameters.len(), "at most")
        }
        _ => return None,
    };
    // The same call may be meant for other objects' methods of that name.
    let callees = step.context.facts.tokens(step.site().function.at(call.callee));
    if callees.len() != 1 || step.context.builtins(step.site()).is_empty() || shape.path.ends_with(".toString") {
        return None;
    }
    let plural = if wanted == 1 { "" } else { "s" };
    let message = format!("`{}` takes {bound} {wanted} argument{plural}, not {given}", shape.name());
    // A constant at the end, as in `parseFloat(text, 10)`, is mostly harmless. For `Math` it asks for digits.
    let is_constant =
        |position| step.context.argument(step.site(), position).and_then(|it| step.context.constant(it)).is_some();
    let is_harmless =
        given > wanted && wanted > 0 && !shape.path.starts_with("Math.") && (wanted..given).all(is_constant);
    Some(Finding::new(&RULE, severity, step.location(), message).trusted_if(!is_harmless))
}

fn ignores_non_functions(shape: &Shape) -> bool {
    shape.path.starts_with("Promise.prototype") || shape.path == "Error.captureStackTrace"
}

fn check_kind(step: &Step, shape: &Shape, signature: &Signature, position: usize, argument: Value) -> Option<Finding> {
    let Step { run, context, .. } = *step;
    let ty = signature.parameters.get(position).or(signature.rest.as_ref())?;
    let allows = |wanted: fn(&Atom) -> bool| ty.iter().any(wanted);
    if allows(|atom| *atom == Atom::Unknown) {
        return None;
    }
    let is_optional = position >= signature.required && position < signature.parameters.len()
        || allows(|atom| matches!(atom, Atom::Undefined | Atom::Null));
    let nullish = if is_optional { Kinds::empty() } else { Kinds::NULLISH };
    let is_only = |wanted: fn(&Atom) -> bool| {
        allows(wanted) && ty.iter().all(|atom| wanted(atom) || matches!(atom, Atom::Undefined | Atom::Null))
    };
    let is_function = |object| run.function_of(object).is_some();
    // ECMAScript converts most values, so only those that convert to nonsense count. Node checks types.
    let (fault, expected, severity) =
        if is_only(|atom| matches!(atom, Atom::Callback(_))) && !ignores_non_functions(shape) {
            let primitives = Kinds::NUMBER | Kinds::STRING | Kinds::BOOLEAN;
            let bad = nullish | if is_optional { Kinds::empty() } else { primitives };
            (
                step.fault(argument, bad, |object| !run.accepts(object, CallKind::Plain) && !is_function(object))?,
                "a function",
                Severity::Error,
            )
        } else if is_only(|atom| *atom == Atom::Number) && shape.path.starts_with("Math.") {
            let is_nonsense =
                |object| is_function(object) || matches!(context.kind_of(run, object), Kind::Array | Kind::Promise);
            (step.fault(argument, nullish & Kinds::UNDEFINED, is_nonsense)?, "a number", Severity::Warning)
        } else if is_only(|atom| *atom == Atom::String) && shape.path.starts_with("node:path") {
            (step.fault(argument, nullish | Kinds::NUMBER | Kinds::BOOLEAN, |_| true)?, "a string", Severity::Error)
        } else if !shape.is_complete && !allows(|atom| matches!(atom, Atom::Callback(_)))
            || !allows(|atom| matches!(atom, Atom::String | Atom::Number | Atom::Boolean))
        {
            (step.fault(argument, nullish, |_| false)?, "a value", Severity::Warning)
        } else {
            return None;
        };
    if severity == Severity::Warning && context.is_spelled_out(run.site(fault.operand)) {
        return None;
    }
    let message = format!("`{}` needs {expected} as argument {}", shape.name(), position + 1);
    absent_property::blame_read(step, &fault)
        .or_else(|| Some(step.finding(&RULE, severity, step.location(), message, &fault)))
}

/// What to say when the built-in that `site` calls is given nothing at `position`.
pub(crate) fn complaint(context: &Context, site: Site, position: usize) -> Option<String> {
    let Op::Call(call) = context.op(site) else { return None };
    let mut callees = context.facts.tokens(site.function.at(call.callee)).into_iter().map(|it| context.facts.kind(it));
    let shape = callees.find_map(|kind| if let Kind::Host(shape) = kind { Some(shape.get()) } else { None })?;
    Some(format!("`{}` needs a value as argument {}", shape.name(), position + 1))
}
