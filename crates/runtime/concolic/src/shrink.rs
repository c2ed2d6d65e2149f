//! Makes an input as plain as it can be.

use std::time::Instant;

use crate::Error;
use crate::input::Value;

const MOST_TRIALS: usize = 1500;

/// `is_alike` runs a candidate.
pub fn shrink(
    mut input: Value,
    deadline: Instant,
    mut is_alike: impl FnMut(&Value) -> Result<bool, Error>,
) -> Result<Value, Error> {
    let mut trials = 0;
    'smaller: loop {
        let current = input.clone();
        let candidates = current
            .parts()
            .into_iter()
            .flat_map(|(path, part)| plainer(part).into_iter().map(move |new| (path.clone(), new)));
        for candidate in candidates.map(|(path, new)| current.with(&path, new)).filter(|it| it.size() < current.size())
        {
            trials += 1;
            if trials > MOST_TRIALS || Instant::now() > deadline {
                break;
            }
            if is_alike(&candidate)? {
                input = candidate;
                continue 'smaller;
            }
        }
        return Ok(input);
    }
}

/// The boldest changes come first.
fn plainer(value: &Value) -> Vec<Value> {
    let others = match value {
        Value::Boolean(_) => vec![Value::Boolean(false)],
        Value::Number(number) => {
            let steps = std::iter::successors(Some(number.trunc()), |step| {
                Some((step / 2.0).trunc()).filter(|&half| half != 0.0)
            });
            steps.map(|step| number.trunc() - step).chain([number.trunc(), number.abs()]).map(Value::Number).collect()
        }
        Value::String(text) => {
            let letters: Vec<char> = text.chars().collect();
            let replaced = (0..letters.len())
                .flat_map(|at| ['a', '0'].map(|plain| [&letters[..at], &[plain], &letters[at + 1..]].concat()));
            shorter(&letters).chain(replaced).map(|letters| Value::String(letters.into_iter().collect())).collect()
        }
        Value::Array(items) => shorter(items).map(Value::Array).collect(),
        _ => Vec::new(),
    };
    [vec![Value::Undefined], others].concat()
}

fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let lengths = std::iter::successors(Some(items.len()), |length| Some(length / 2)).take_while(|&length| length > 0);
    let cuts = lengths.flat_map(|length| {
        (0..=items.len() - length).step_by(if length > 3 { length } else { 1 }).map(move |start| start..start + length)
    });
    cuts.map(|cut| [&items[..cut.start], &items[cut.end..]].concat())
}
