//! The index predicate domain: which positions hold an upper-case ASCII letter. That tells camel-case names apart.

use super::StringLattice;
use super::positions::Positions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct IndexPredicate(Positions);

impl StringLattice for IndexPredicate {
    fn of(text: &str) -> Self {
        let is_upper_case = |unit| u8::try_from(unit).is_ok_and(|byte| byte.is_ascii_uppercase());
        Self(Positions::of(text, text.encode_utf16().map(is_upper_case)))
    }

    fn any() -> Self {
        Self(Positions::any())
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.join(&other.0))
    }

    fn concat(&self, other: &Self) -> Self {
        Self(self.0.concat(&other.0))
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.0.may_equal(&other.0)
    }
}
