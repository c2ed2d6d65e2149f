//! The number strings domain: which sorts of number a string may spell.

use super::StringLattice;
use crate::Number;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub(super) struct NumberStrings: u8 {
        const INFINITY = 1;
        const NEGATIVE_INFINITY = 1 << 1;
        const NAN = 1 << 2;
        const NATURAL = 1 << 3;
        /// The paper counts these as `OTHER`, which would make the string of any number any string.
        const NEGATIVE_OR_FRACTION = 1 << 4;
        const OTHER = 1 << 5;
    }
}

impl StringLattice for NumberStrings {
    fn of(text: &str) -> Self {
        match Number::parse(text) {
            n if Number::format(n) != text => Self::OTHER,
            f64::INFINITY => Self::INFINITY,
            f64::NEG_INFINITY => Self::NEGATIVE_INFINITY,
            n if n.is_nan() => Self::NAN,
            n if n >= 0.0 && n.fract() == 0.0 => Self::NATURAL,
            _ => Self::NEGATIVE_OR_FRACTION,
        }
    }

    fn any() -> Self {
        Self::all()
    }

    fn any_number() -> Self {
        !Self::OTHER
    }

    fn join(&self, other: &Self) -> Self {
        *self | *other
    }

    fn concat(&self, _: &Self) -> Self {
        Self::any()
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.intersects(*other)
    }
}
