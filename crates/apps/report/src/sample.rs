//! The formats of `sample`.

use std::collections::BTreeSet;
use std::io::{self, Write};

use pellucid_flow::{Kinds, Number};
use pellucid_models::{Input, Object, Outcome, Sketch, Source};
use serde_json::json;

use crate::{JSON_VERSION, printable};

fn input_name(position: usize) -> String {
    if position == 0 { "this".to_owned() } else { format!("argument {position}") }
}

pub fn write_text(out: &mut dyn Write, target: &str, input: &Input, outcome: &Outcome) -> io::Result<()> {
    let arguments: Vec<String> = input.arguments.iter().map(Sketch::to_string).collect();
    let receiver = input.this.as_ref().map_or(String::new(), |this| format!(" on {this}"));
    writeln!(out, "{}", printable(&format!("{target}({}){receiver}", arguments.join(", "))))?;
    let mut row = |title: &str, text: String| writeln!(out, "  {title:10} {}", printable(&text));
    row("returns", outcome.returns.to_string())?;
    if let Some(message) = &outcome.message {
        row(
            "throws",
            format!("{}, as with \"{message}\"", Vec::from_iter(outcome.throws.iter().map(String::as_str)).join(", ")),
        )?;
    }
    for (&position, after) in &outcome.changed {
        row("changes", format!("{} to {after}", input_name(position)))?;
    }
    row("samples", format!("{} ({})", outcome.samples, if outcome.is_exact { "exact" } else { "broadened" }))
}

pub fn write_json(out: &mut dyn Write, input: &Input, outcome: &Outcome) -> io::Result<()> {
    let returns = &outcome.returns;
    let numbers = returns
        .numbers
        .iter()
        .filter(|number| matches!(number, Number::Exact(_)))
        .map(|&number| Sketch::number(number));
    let truth =
        [Kinds::TRUE, Kinds::FALSE].into_iter().filter(|&one| returns.kinds & Kinds::BOOLEAN == one).map(Sketch::of);
    let constants: Vec<String> = numbers
        .chain(returns.strings.iter().map(|text| Sketch::string(text)))
        .chain(truth)
        .map(|it| it.to_string())
        .collect();
    let compounds = returns
        .objects
        .iter()
        .filter_map(|object| if let Object::Compound(compound) = object { Some(compound) } else { None });
    let changes: Vec<_> = outcome
        .changed
        .iter()
        .map(|(&position, after)| json!({ "input": position, "value": after.to_string() }))
        .collect();
    let document = json!({
        "version": JSON_VERSION,
        "types": types(returns, input),
        "constants": constants,
        "fields": compounds.flat_map(|compound| &compound.fields).map(|(name, _)| name).collect::<BTreeSet<_>>(),
        "value": returns.to_string(),
        "throws": outcome.throws,
        "changes": changes,
        "exact": outcome.is_exact,
        "samples": outcome.samples,
        "source": Source::Sample.name(),
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn types(sketch: &Sketch, input: &Input) -> BTreeSet<&'static str> {
    let kinds = sketch.kinds
        | if sketch.strings.is_empty() { Kinds::empty() } else { Kinds::STRING }
        | if sketch.numbers.is_empty() { Kinds::empty() } else { Kinds::NUMBER };
    let mut names: BTreeSet<_> =
        pellucid_checks::TYPES.into_iter().filter(|&(of, _)| kinds.intersects(of)).map(|(_, name)| name).collect();
    for object in &sketch.objects {
        let is_function = |object: &Object| {
            matches!(object, Object::Class(name) if name == "function")
                || matches!(object, Object::Expression(text) if text.contains("=>") || text.starts_with("function"))
        };
        let meant = match *object {
            Object::Input(0) => input.this.as_ref(),
            Object::Input(position) => input.arguments.get(position - 1),
            _ => None,
        };
        let objects = meant.map_or(std::slice::from_ref(object), |sketch| &sketch.objects);
        names.extend(objects.iter().map(|object| if is_function(object) { "function" } else { "object" }));
        names.extend(objects.is_empty().then_some("unknown"));
    }
    names
}
