//! Inputs that need no solver: changes of earlier ones, and for comparison, random ones.

use fastrand::Rng;

use crate::input::Value;
use crate::pattern::Patterns;

const LONGEST_STRING: usize = 400;
const LONGEST_ARRAY: usize = 12;

/// The input with `sought` where it has `found`, for each string that has it.
pub fn substitutions(input: &Value, found: &str, sought: &str) -> Vec<Value> {
    let substitute = |(path, part): (Vec<_>, &Value)| {
        let Value::String(text) = part else { return None };
        let at = if found.is_empty() {
            text.len()
        } else {
            text.find(found).or_else(|| text.to_ascii_lowercase().find(&found.to_ascii_lowercase()))?
        };
        Some(input.with(&path, Value::String([&text[..at], sought, &text[at + found.len()..]].concat())))
    };
    input.parts().into_iter().filter_map(substitute).take(3).collect()
}

fn random_text(rng: &mut Rng, longest: usize) -> String {
    let letter: fn(&mut Rng) -> char = [
        |rng: &mut Rng| rng.digit(10),
        Rng::lowercase,
        Rng::alphanumeric,
        |rng: &mut Rng| rng.char(' '..='~'),
        |rng: &mut Rng| rng.char(' '..='?'),
    ][rng.usize(..5)];
    (0..rng.usize(..=longest)).map(|_| letter(rng)).collect()
}

fn random_number(rng: &mut Rng) -> f64 {
    let size = (10f64.powi(rng.i32(0..10)) * rng.f64()).floor() + if rng.u32(..8) == 0 { 0.5 } else { 0.0 };
    if rng.u32(..5) == 0 { 0.0 - size } else { size }
}

/// A random value that has the same types as `value`, and nothing else in common with it.
pub fn redrawn(value: &Value, rng: &mut Rng, is_root: bool) -> Value {
    match value {
        Value::Boolean(_) => Value::Boolean(rng.bool()),
        Value::Number(_) => Value::Number(random_number(rng)),
        Value::String(_) => Value::String(random_text(rng, 16)),
        Value::Array(items) => {
            let count = if is_root { items.len() } else { rng.usize(..5) };
            Value::Array(
                (0..count)
                    .map(|at| items.get(at).or(items.last()).map_or(Value::Undefined, |item| redrawn(item, rng, false)))
                    .collect(),
            )
        }
        Value::Object(fields) => {
            Value::Object(fields.iter().map(|(name, field)| (name.clone(), redrawn(field, rng, false))).collect())
        }
        Value::Function(result) => Value::Function(Box::new(redrawn(result, rng, false))),
        other => other.clone(),
    }
}

pub struct Mutator<'m> {
    pub rng: &'m mut Rng,
    /// What the code has compared strings with.
    pub words: &'m [String],
    pub patterns: &'m Patterns,
}

impl Mutator<'_> {
    /// `donor` lends its parts.
    pub fn mutant(&mut self, input: &Value, donor: &Value) -> Value {
        (0..self.rng.usize(1..=3)).fold(input.clone(), |input, _| {
            let Some((path, part)) = self.rng.choice(input.parts()) else { return input };
            let changed = match part {
                _ if self.rng.u32(..8) == 0 && *donor.at(&path) != Value::Undefined => donor.at(&path).clone(),
                Value::String(text) => Value::String(self.text(text)),
                Value::Number(number) if self.rng.bool() => Value::Number(number + f64::from(self.rng.i32(-2..=2))),
                Value::Array(items) if !items.is_empty() && items.len() < LONGEST_ARRAY => Value::Array(
                    [&items[..self.rng.usize(..=items.len())], &items[self.rng.usize(..items.len())..]].concat(),
                ),
                Value::Object(_) => {
                    let Value::Object(mut fields) = donor.at(&path).clone() else { return input };
                    fields.retain(|name, _| {
                        *part.at(&[crate::input::PathSegment::Field(name.clone())]) == Value::Undefined
                    });
                    return fields.into_iter().fold(input.clone(), |input, (name, field)| {
                        input.with(&[path.clone(), vec![crate::input::PathSegment::Field(name)]].concat(), field)
                    });
                }
                other => redrawn(other, self.rng, false),
            };
            input.with(&path, changed)
        })
    }

    fn text(&mut self, text: &str) -> String {
        let (rng, letters) = (&mut *self.rng, text.chars().collect::<Vec<char>>());
        let start = [0, letters.len(), rng.usize(..=letters.len()), rng.usize(..=letters.len())][rng.usize(..4)];
        let end = [start, start, (start + 1).min(letters.len()), rng.usize(start..=letters.len())][rng.usize(..4)];
        let piece = match rng.u32(..10) {
            0..3 => rng.choice(self.words).cloned().unwrap_or_default(),
            3..5 => rng.choice(&self.patterns.all).map(|pattern| pattern.sample(rng)).unwrap_or_default(),
            5 => letters[rng.usize(..=start)..end].iter().collect::<String>().repeat(rng.usize(1..4)),
            6 => String::new(),
            _ => random_text(rng, 3),
        };
        letters[..start]
            .iter()
            .copied()
            .chain(piece.chars())
            .chain(letters[end..].iter().copied())
            .take(LONGEST_STRING)
            .collect()
    }
}
