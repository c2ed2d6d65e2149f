//! Values to try a law on: all those of a small type, and else a few that are likely to matter.

use crate::program::{Op, Program};
use crate::types::{NUMBER, SYMBOL, Shape, Type, Types};
use crate::values::Word;

const MOST_VALUES: usize = 4096;

pub struct Samples {
    pub words: Vec<Word>,
    pub is_complete: bool,
}

pub fn is_finite(types: &Types, ty: Type) -> bool {
    !types.mentions(ty, &|part| matches!(types.shape(part), Shape::Number | Shape::Symbol))
}

/// The simplest come first.
pub fn samples(program: &Program, ty: Type) -> Samples {
    let (values, of) = (&program.values, |ty| samples(program, ty));
    let few = |words| Samples { words, is_complete: false };
    let all = |words| Samples { words, is_complete: true };
    let combine = |parts: Vec<Samples>, make: &dyn Fn(&[Word]) -> Word| {
        let (rows, is_complete) = product(&parts, MOST_VALUES);
        Samples { words: rows.map(|row| make(&row)).collect(), is_complete }
    };
    match program.types.shape(ty) {
        Shape::Number => few(with_constants(program, NUMBER, vec![0, 1, Word::MAX, 2], 4)),
        Shape::Symbol => few(with_constants(program, SYMBOL, vec![values.symbol("a"), values.symbol("b")], 0)),
        Shape::Bool => all(vec![0, 1]),
        Shape::Tuple(parts) => combine(parts.iter().copied().map(of).collect(), &|row| values.list(row)),
        Shape::Tagged { variants, .. } => {
            let variant = |((_, fields), tag): (&(_, Vec<Type>), Word)| {
                combine(fields.iter().copied().map(of).collect(), &|row| values.list(&[&[tag], row].concat()))
            };
            let each: Vec<Samples> = variants.iter().zip(0..).map(variant).collect();
            let longest = each.iter().map(|it| it.words.len()).max().unwrap_or(0);
            let words =
                (0..longest).flat_map(|at| each.iter().filter_map(move |it| it.words.get(at).copied())).collect();
            Samples { words, is_complete: each.iter().all(|it| it.is_complete) }
        }
        // Each key is left out, or has one of the values.
        shape @ (&Shape::Set(key) | &Shape::Map(key, _)) => {
            let (mut keys, inner) = (of(key), if let Shape::Map(_, value) = *shape { of(value) } else { all(vec![0]) });
            let count = keys.words.len();
            keys.words.truncate(if keys.is_complete { 12 } else { 3 });
            let choices = keys.words.iter().map(|_| all((0..=inner.words.len() as Word).collect())).collect();
            let whole = combine(choices, &|row| {
                let entries = keys
                    .words
                    .iter()
                    .zip(row)
                    .filter(|(_, choice)| **choice > 0)
                    .map(|(&key, &choice)| [key, inner.words[choice as usize - 1]]);
                if let Shape::Set(_) = shape {
                    values.set(entries.map(|[key, _]| key).collect())
                } else {
                    values.map(entries.collect())
                }
            });
            Samples {
                is_complete: whole.is_complete && keys.is_complete && inner.is_complete && count == keys.words.len(),
                ..whole
            }
        }
        _ => few(Vec::new()),
    }
}

/// Inserts into `words`, at `place`, the constants that the program's functions mention.
fn with_constants(program: &Program, ty: Type, mut words: Vec<Word>, mut place: usize) -> Vec<Word> {
    for node in program.functions.iter().flat_map(|function| function.body.nodes()) {
        if let Op::Constant(word) = node.op
            && program.types.erase(node.ty) == ty
            && !words.contains(&word)
        {
            words.insert(place, word);
            place += 1;
        }
    }
    words
}

/// At most `limit` rows with a value from each part, and whether these are all that the types have.
pub fn product(parts: &[Samples], limit: usize) -> (impl Iterator<Item = Vec<Word>>, bool) {
    let size = |lengths: &[usize]| lengths.iter().fold(1usize, |size, &length| size.saturating_mul(length));
    let mut lengths: Vec<usize> = parts.iter().map(|part| part.words.len()).collect();
    let is_complete = size(&lengths) <= limit && parts.iter().all(|part| part.is_complete);
    while size(&lengths) > limit {
        if let Some(longest) = lengths.iter_mut().max() {
            *longest -= 1;
        }
    }
    let rows = (0..size(&lengths)).map(move |mut number| {
        let digit = |(part, &length): (&Samples, &usize)| {
            let at = number % length;
            number /= length;
            part.words[at]
        };
        parts.iter().zip(&lengths).map(digit).collect()
    });
    (rows, is_complete)
}
