//! An example for a built-in: each argument is of the first sort that the function looks into or calls.

use crate::Error;
use crate::case::{Action, Input, Trace};
use crate::oracle::{Oracle, Target};
use crate::value::{Class, Object, Value};

const SORTS: [Class; 3] = [Class::Object, Class::Array, Class::Function];
const MOST_ARGUMENTS: u32 = 3;

pub fn guess_example(oracle: &mut Oracle, target: &Target) -> Result<Option<Input>, Error> {
    let arity = (oracle.arity()? as u32).min(MOST_ARGUMENTS);
    let input = |number: usize| {
        let mut input = Input::default();
        input.this = match target.path.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["String", "prototype", _] => Some("text".into()),
            ["Number", "prototype", _] => Some(1.0.into()),
            ["Object", "prototype", _] => Some(input.add(sample(Class::Object))),
            [_, "prototype", _] => Some(input.add(sample(Class::Array))),
            _ => None,
        };
        input.arguments = (0..arity)
            .map(|position| input.add(sample(SORTS[number / SORTS.len().pow(position) % SORTS.len()])))
            .collect();
        input
    };
    let inputs: Vec<Input> = (0..SORTS.len().pow(arity)).map(input).collect();
    let traces = oracle.traces(&inputs)?;
    let returning = inputs
        .into_iter()
        .zip(traces)
        .filter_map(|(input, trace)| Some((input, trace.filter(|trace| trace.thrown.is_none())?)));
    let best =
        returning.min_by_key(|(input, trace)| input.arguments.iter().filter(|&&it| !is_looked_into(trace, it)).count());
    Ok(best.map(|(mut input, trace)| {
        for argument in input.arguments.iter_mut().filter(|it| !is_looked_into(&trace, **it)) {
            *argument = if has_action(&trace, *argument, |action| action == Action::ToString) {
                "-".into()
            } else {
                1.0.into()
            };
        }
        input
    }))
}

fn sample(kind: Class) -> Object {
    match kind {
        Class::Object => {
            Object { fields: vec![("a".into(), 1.0.into()), ("b".into(), 2.0.into())], ..Object::default() }
        }
        Class::Array => Object::array([1.0, 2.0, 3.0].map(Value::from).into()),
        Class::Function => Object { kind, ..Object::array([true, false].map(Value::Boolean).into()) },
    }
}

pub(super) fn has_action(trace: &Trace, object: Value, is_sought: impl Fn(Action) -> bool) -> bool {
    trace.events.iter().any(|event| event.operands[0] == object && is_sought(event.action))
}

/// Whether the function finds something in the object, changes it or calls it.
pub(super) fn is_looked_into(trace: &Trace, object: Value) -> bool {
    let is_in_vain = |action, result: Value| {
        matches!(action, Action::ToString | Action::ToNumber) || action == Action::Get && result == Value::Undefined
    };
    trace.events.iter().any(|event| event.operands[0] == object && !is_in_vain(event.action, event.result))
}
