//! The type strings domain: which results of `typeof` a string may be.

use super::StringLattice;

const NAMES: [&str; 8] = ["bigint", "boolean", "function", "number", "object", "string", "symbol", "undefined"];
const OTHER: u16 = 1 << NAMES.len();

/// A bit for each of the names, and one for all other strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TypeStrings(u16);

impl StringLattice for TypeStrings {
    fn of(text: &str) -> Self {
        Self(NAMES.iter().position(|name| *name == text).map_or(OTHER, |index| 1 << index))
    }

    fn any() -> Self {
        Self(OTHER | (OTHER - 1))
    }

    fn any_number() -> Self {
        Self(OTHER)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }

    fn concat(&self, _: &Self) -> Self {
        Self::any()
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.0 & other.0 != 0
    }

    fn constants(&self) -> Option<Vec<&str>> {
        (self.0 & OTHER == 0).then(|| NAMES.into_iter().filter(|name| self.may_be(name)).collect())
    }
}
