//! The character inclusion domain: which characters may occur, and which must.

use super::StringLattice;
use super::characters::{CharacterSet, Characters};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CharacterInclusion {
    may: CharacterSet,
    must: CharacterSet,
    may_be_empty: bool,
}

impl StringLattice for CharacterInclusion {
    fn of(text: &str) -> Self {
        let characters = CharacterSet::all_in(text);
        Self { may: characters, must: characters, may_be_empty: text.is_empty() }
    }

    fn any() -> Self {
        Self { may: CharacterSet::ALL, must: CharacterSet::NONE, may_be_empty: true }
    }

    fn any_number() -> Self {
        Self { may: CharacterSet::all_in("0123456789.e+-InfinityNaN"), must: CharacterSet::NONE, may_be_empty: false }
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            may: self.may.union(other.may),
            must: self.must.intersection(other.must),
            may_be_empty: self.may_be_empty || other.may_be_empty,
        }
    }

    fn concat(&self, other: &Self) -> Self {
        Self {
            may: self.may.union(other.may),
            must: self.must.union(other.must),
            may_be_empty: self.may_be_empty && other.may_be_empty,
        }
    }

    // The paper asks that each must-set overlap the other may-set, which an empty must-set never does.
    fn may_equal(&self, other: &Self) -> bool {
        self.must.is_subset(other.may)
            && other.must.is_subset(self.may)
            && (self.may.overlaps(other.may) || (self.may_be_empty && other.may_be_empty))
    }
}
