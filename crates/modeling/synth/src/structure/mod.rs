//! The loops and branches that explain a set of traces.
//!
//! `steps` labels the events. `loops` finds the patterns that repeat. `align` lays the traces side by side, as a list
//! of items that each trace either has or skips. Traces can be read in several ways, so [`rank`] orders the
//! [`Reading`]s.

mod align;
mod loops;
mod steps;

pub use align::{Item, Loop, Structure};
pub use steps::{LabelledEvent, Walk, is_ambiguous};

use crate::case::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rereads {
    /// A read of the place that was read last is left out.
    DropNear,
    Keep,
    DropAll,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loops {
    Seen,
    None,
    /// There is one at the end, which touches no input.
    Silent,
}

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub rereads: Rereads,
    /// In a loop, events at the loop's own key differ from those at others.
    pub tells_keys_apart: bool,
    /// A loop over arguments or keys goes on to their end, even where no event shows that.
    pub finishes_lists: bool,
    pub loops: Loops,
}

/// A structure with more items than this explains nothing.
const MOST_ITEMS: usize = 60;

/// The readings that give different structures, the smallest first.
pub fn rank(cases: &[&Case], has_rest: bool) -> Vec<Reading> {
    let mut readings = Vec::new();
    for rereads in [Rereads::DropNear, Rereads::Keep, Rereads::DropAll] {
        for (tells_keys_apart, finishes_lists) in [(true, true), (false, true), (true, false)] {
            readings.push(Reading { rereads, tells_keys_apart, finishes_lists, loops: Loops::Seen });
        }
    }
    readings.push(Reading { loops: Loops::None, ..readings[0] });
    let mut ranked: Vec<(Reading, String, usize)> = Vec::new();
    for reading in readings {
        let walks = Walk::all(cases, has_rest, reading);
        let structure = Structure::of(&walks, reading);
        let (outline, size) = (structure.outline(), structure.size());
        if ranked.iter().all(|other| other.1 != outline) && (size <= MOST_ITEMS || ranked.is_empty()) {
            ranked.push((reading, outline, size));
        }
    }
    ranked.sort_by_key(|it| it.2);
    let silent = (!ranked[0].1.contains('(')).then_some(Reading { loops: Loops::Silent, ..ranked[0].0 });
    ranked.into_iter().map(|it| it.0).chain(silent).collect()
}
