//! Two lattices of characters, from which string domains are built.

pub(super) trait Characters: Copy {
    const NONE: Self;
    const ALL: Self;

    fn of(unit: u16) -> Self;

    fn union(self, other: Self) -> Self;

    fn overlaps(self, other: Self) -> bool;

    fn all_in(text: &str) -> Self {
        text.encode_utf16().map(Self::of).fold(Self::NONE, Self::union)
    }
}

/// The constant lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum OneCharacter {
    None,
    Exact(u16),
    Any,
}

impl Characters for OneCharacter {
    const NONE: Self = Self::None;
    const ALL: Self = Self::Any;

    fn of(unit: u16) -> Self {
        Self::Exact(unit)
    }

    fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            _ => Self::Any,
        }
    }

    fn overlaps(self, other: Self) -> bool {
        match (self, other) {
            (Self::None, _) | (_, Self::None) => false,
            (Self::Exact(a), Self::Exact(b)) => a == b,
            _ => true,
        }
    }
}

/// A bit for each ASCII character. The last one also stands for everything beyond ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CharacterSet(u128);

impl CharacterSet {
    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn is_subset(self, other: Self) -> bool {
        self.intersection(other) == self
    }
}

impl Characters for CharacterSet {
    const NONE: Self = Self(0);
    const ALL: Self = Self(u128::MAX);

    fn of(unit: u16) -> Self {
        Self(1 << unit.min(127))
    }

    fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn overlaps(self, other: Self) -> bool {
        self.intersection(other) != Self::NONE
    }
}
