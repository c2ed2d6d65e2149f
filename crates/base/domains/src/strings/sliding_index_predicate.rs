//! The sliding index predicate domain: which positions repeat the character before them, as in `__proto__`.

use super::StringLattice;
use super::characters::{Characters, OneCharacter};
use super::positions::Positions;
use super::prefix_suffix::PrefixSuffix;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SlidingIndexPredicate {
    repeats: Positions,
    /// Decides the predicate at the seam of a concatenation.
    ends: PrefixSuffix<OneCharacter>,
}

impl StringLattice for SlidingIndexPredicate {
    fn of(text: &str) -> Self {
        let repeats = text.encode_utf16().scan(None, |previous, unit| Some(previous.replace(unit) == Some(unit)));
        Self { repeats: Positions::of(text, repeats), ends: PrefixSuffix::of(text) }
    }

    fn any() -> Self {
        Self { repeats: Positions::any(), ends: PrefixSuffix::any() }
    }

    fn join(&self, other: &Self) -> Self {
        Self { repeats: self.repeats.join(&other.repeats), ends: self.ends.join(&other.ends) }
    }

    fn concat(&self, other: &Self) -> Self {
        let (before, after) = (self.ends.last, other.ends.first);
        let must_repeat = !self.ends.may_be_empty && before == after && after != OneCharacter::Any;
        let appended = other.repeats.with_first(before.overlaps(after), after != OneCharacter::None && !must_repeat);
        Self { repeats: self.repeats.concat(&appended), ends: self.ends.concat(&other.ends) }
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.repeats.may_equal(&other.repeats) && self.ends.may_equal(&other.ends)
    }
}
