//! Values as JavaScript writes them.

use pellucid_domains::Number;

use super::{Run, Stop};
use crate::case::{Action, Case};
use crate::value::{Class, Object, Value};

pub(super) fn quote(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if text.contains(['\'', '"']) { json } else { format!("'{}'", &json[1..json.len() - 1]) }
}

pub(super) fn primitive(value: Value) -> String {
    match value {
        Value::Null => "null".to_owned(),
        Value::Boolean(truth) => truth.to_string(),
        Value::Number(_) if value == Value::Number(-0.0) => "-0".to_owned(),
        Value::Number(number) => Number::format(number),
        Value::String(text) => quote(&text),
        Value::Missing => String::new(),
        _ => "undefined".to_owned(),
    }
}

/// The key, if it can follow a dot.
pub(super) fn identifier(key: Value) -> Option<&'static str> {
    let Value::String(text) = key else { return None };
    let is_letter = |it: char| it.is_ascii_alphabetic() || it == '_' || it == '$';
    (text.starts_with(is_letter) && text.chars().all(|it| is_letter(it) || it.is_ascii_digit())).then(|| text.as_str())
}

pub(super) fn key(key: Value) -> String {
    identifier(key).map_or_else(
        || if key.index().is_some() { primitive(key) } else { format!("[{}]", primitive(key)) },
        str::to_owned,
    )
}

fn literal<'o>(
    value: Value,
    depth: usize,
    object: &dyn Fn(usize) -> &'o Object,
    built: &dyn Fn(Value) -> String,
) -> String {
    let Some(Object { kind, items, fields }) = value.object().map(object) else {
        return if matches!(value, Value::Built(_)) { built(value) } else { primitive(value) };
    };
    let inner = |value: Value| if depth > 4 { "...".to_owned() } else { literal(value, depth + 1, object, built) };
    let list = items.iter().map(|&item| inner(item)).collect::<Vec<_>>().join(", ");
    match kind {
        Class::Array => format!("[{list}{}]", if items.last() == Some(&Value::Missing) { "," } else { "" }),
        Class::Function => format!("((results, i = 0) => () => results[i++ % results.length])([{list}])"),
        Class::Object => format!(
            "{{{}}}",
            fields.iter().map(|field| format!("{}: {}", key(field.0), inner(field.1))).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// The call in the form that `--example` takes.
pub fn describe_call(case: &Case) -> String {
    let show = |value| literal(value, 0, &|id| &case.objects[id], &primitive);
    let this = case.input.this.map_or(String::new(), |this| format!("this: {}, ", show(this)));
    format!("{{{this}args: [{}]}}", case.input.arguments.iter().map(|&it| show(it)).collect::<Vec<_>>().join(", "))
}

/// Describes what the run has done or, if there is no run, what the real function does.
pub fn describe_outcome(case: &Case, run: Option<(&Run, Stop)>) -> String {
    let object = |id| run.map_or_else(|| &case.objects[id], |(run, _)| run.object(id));
    let show = |value| {
        literal(value, 0, &object, &|built| quote(run.and_then(|(run, _)| run.string(built)).unwrap_or_default()))
    };
    let effects: Vec<(Action, &[Value])> = match run {
        Some((run, _)) => run.effects().collect(),
        None => case.effects.iter().map(|event| (event.action, &event.operands[..])).collect(),
    };
    let effect = |&(action, operands): &(Action, &[Value])| match action {
        Action::Set => format!("sets {} to {}, ", show(operands[1]), show(operands[2])),
        Action::Delete => format!("deletes {}, ", show(operands[1])),
        _ => format!("calls back with ({}), ", operands[2..].iter().map(|&it| show(it)).collect::<Vec<_>>().join(", ")),
    };
    let end = match run
        .map_or(case.thrown.map_or(Stop::Return(case.returned), |(class, _)| Stop::Throw(class)), |(_, stop)| stop)
    {
        Stop::Return(value) => format!("returns {}", show(value)),
        Stop::Throw(class) => format!("throws a {class}"),
        _ => "does not finish".to_owned(),
    };
    effects.iter().map(effect).chain([end]).collect()
}
