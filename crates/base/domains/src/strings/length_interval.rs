//! The length interval domain: the least and the greatest length.

use super::StringLattice;

/// Lengths from here up are not told apart. As an upper bound it means that there is none.
pub(super) const LONG: u32 = 64;

/// A concatenation whose bounds lie further apart loses the upper one, so that loops converge quickly.
const WIDEST_SUM: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LengthInterval {
    pub min: u32,
    pub max: u32,
}

impl StringLattice for LengthInterval {
    fn of(text: &str) -> Self {
        let length = text.encode_utf16().take(LONG as usize).count() as u32;
        Self { min: length, max: length }
    }

    fn any() -> Self {
        Self { min: 0, max: LONG }
    }

    fn any_number() -> Self {
        Self::of("0").join(&Self::of("-0.0000012345678901234567"))
    }

    fn join(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn concat(&self, other: &Self) -> Self {
        let (min, max) = (self.min + other.min, self.max + other.max);
        Self { min: min.min(LONG), max: if max - min > WIDEST_SUM { LONG } else { max.min(LONG) } }
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.min <= other.max && other.min <= self.max
    }
}
