//! The first and the last character. With one constant for each this is the prefix-suffix domain, and with a set for
//! each the prefix-suffix inclusion domain.

use super::StringLattice;
use super::characters::Characters;

/// `first` and `last` describe the members that are not empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PrefixSuffix<C> {
    pub may_be_empty: bool,
    pub first: C,
    pub last: C,
}

impl<C: Characters> StringLattice for PrefixSuffix<C> {
    fn of(text: &str) -> Self {
        let first = text.encode_utf16().next();
        let last = text.chars().next_back().and_then(|last| last.encode_utf16(&mut [0; 2]).last().copied());
        Self { may_be_empty: text.is_empty(), first: first.map_or(C::NONE, C::of), last: last.map_or(C::NONE, C::of) }
    }

    fn any() -> Self {
        Self { may_be_empty: true, first: C::ALL, last: C::ALL }
    }

    fn any_number() -> Self {
        Self { may_be_empty: false, first: C::all_in("0123456789-IN"), last: C::all_in("0123456789yN") }
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            may_be_empty: self.may_be_empty || other.may_be_empty,
            first: self.first.union(other.first),
            last: self.last.union(other.last),
        }
    }

    fn concat(&self, other: &Self) -> Self {
        Self {
            may_be_empty: self.may_be_empty && other.may_be_empty,
            first: if self.may_be_empty { self.first.union(other.first) } else { self.first },
            last: if other.may_be_empty { self.last.union(other.last) } else { other.last },
        }
    }

    fn may_equal(&self, other: &Self) -> bool {
        (self.may_be_empty && other.may_be_empty)
            || (self.first.overlaps(other.first) && self.last.overlaps(other.last))
    }
}
