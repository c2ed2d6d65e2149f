//! Regular expressions: as languages for the solver, and as sources of matching strings.
//!
//! Back-references, word boundaries and look-behinds are taken to hold. A wrong guess only costs a run.

mod language;
mod parse;

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

/// Ranges of UTF-16 units, in ascending order. Each includes both of its ends.
type Ranges = Vec<(u32, u32)>;

pub enum Pattern {
    Set(Ranges),
    Sequence(Vec<Pattern>),
    Either(Vec<Pattern>),
    Repeat { body: Box<Pattern>, least: u64, most: Option<u64> },
    Group(usize, Box<Pattern>),
    Ahead { body: Box<Pattern>, is_negative: bool },
    Start,
    End,
}

#[derive(Default)]
pub struct Patterns {
    known: FxHashMap<(String, String), Option<Rc<Pattern>>>,
    pub all: Vec<Rc<Pattern>>,
}

impl Patterns {
    pub fn get(&mut self, source: &str, flags: &str) -> Option<Rc<Pattern>> {
        let parse = || parse::parse(source, flags).map(Rc::new).inspect(|pattern| self.all.push(pattern.clone()));
        self.known.entry((source.to_owned(), flags.to_owned())).or_insert_with(parse).clone()
    }
}

impl Pattern {
    fn parts(&self) -> &[Pattern] {
        match self {
            Pattern::Sequence(parts) | Pattern::Either(parts) => parts,
            Pattern::Repeat { body, .. } | Pattern::Group(_, body) | Pattern::Ahead { body, .. } => {
                std::slice::from_ref(body)
            }
            _ => &[],
        }
    }

    fn find(&self, is_sought: &dyn Fn(&Pattern) -> bool) -> Option<&Pattern> {
        Some(self).filter(|it| is_sought(it)).or_else(|| self.parts().iter().find_map(|part| part.find(is_sought)))
    }

    pub fn sample(&self, rng: &mut Rng) -> String {
        let mut text = String::new();
        self.write_sample(rng, &mut text);
        text
    }

    fn write_sample(&self, rng: &mut Rng, text: &mut String) {
        const LONGEST: usize = 300;
        match self {
            Pattern::Set(ranges) => {
                let printable: Vec<u32> =
                    ranges.iter().flat_map(|&(first, last)| first.max(32)..=last.min(126)).collect();
                let any = rng.choice(ranges).map(|&(first, last)| rng.u32(first..=last));
                let unit = match rng.choice(printable) {
                    Some(unit) if rng.u32(..20) > 0 => Some(unit),
                    _ => any,
                };
                text.extend(unit.and_then(char::from_u32));
            }
            Pattern::Either(parts) => {
                if let Some(part) = rng.choice(parts) {
                    part.write_sample(rng, text);
                }
            }
            Pattern::Repeat { body, least, most } => {
                let count =
                    least.saturating_add([0, 0, 0, 1, 1, 1, 2, 4][rng.usize(..8)]).min(most.unwrap_or(u64::MAX));
                for _ in 0..count.min(LONGEST.saturating_sub(text.len()) as u64) {
                    body.write_sample(rng, text);
                }
            }
            Pattern::Ahead { .. } => {}
            _ => {
                for part in self.parts().iter() {
                    part.write_sample(rng, text);
                }
            }
        }
    }
}
