//! Where a predicate may hold and where it may fail, among the first 64 positions of a string.

use super::StringLattice;
use super::length_interval::{LONG, LengthInterval};

/// A bit speaks only of the members that reach its position. The predicate must hold where it cannot fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Positions {
    length: LengthInterval,
    may_hold: u64,
    may_fail: u64,
}

impl Positions {
    /// `outcomes` has the predicate's answer for each position of `text`.
    pub fn of(text: &str, outcomes: impl Iterator<Item = bool>) -> Self {
        let mut positions = Self { length: LengthInterval::of(text), may_hold: 0, may_fail: 0 };
        for (index, holds) in (0..LONG).zip(outcomes) {
            positions.may_hold |= u64::from(holds) << index;
            positions.may_fail |= u64::from(!holds) << index;
        }
        positions
    }

    pub fn any() -> Self {
        Self { length: LengthInterval::any(), may_hold: u64::MAX, may_fail: u64::MAX }
    }

    /// Replaces what is known of position 0.
    pub fn with_first(self, may_hold: bool, may_fail: bool) -> Self {
        Self {
            may_hold: self.may_hold & !1 | u64::from(may_hold),
            may_fail: self.may_fail & !1 | u64::from(may_fail),
            ..self
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            length: self.length.join(&other.length),
            may_hold: self.may_hold | other.may_hold,
            may_fail: self.may_fail | other.may_fail,
        }
    }

    pub fn concat(&self, other: &Self) -> Self {
        let length = self.length.concat(&other.length);
        // Once the length is unbounded, all offsets are taken at once, or prepending in a loop would take 64 steps.
        let last_offset = if length.max == LONG { LONG } else { self.length.max };
        let shifted = |bits: u64| (self.length.min..=last_offset).fold(0, |all, by| all | bits.unbounded_shl(by));
        Self {
            length,
            may_hold: self.may_hold | shifted(other.may_hold),
            may_fail: self.may_fail | shifted(other.may_fail),
        }
    }

    pub fn may_equal(&self, other: &Self) -> bool {
        let agreeing = (self.may_hold & other.may_hold) | (self.may_fail & other.may_fail);
        self.length.may_equal(&other.length) && agreeing.trailing_ones() >= self.length.min.max(other.length.min)
    }
}
