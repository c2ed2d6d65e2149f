//! The hybrid domain: a few constants, and their characters and hashes for when there are too many.

use super::character_inclusion::CharacterInclusion;
use super::set::Set;
use super::string_hash::StringHash;
use super::{SET_CAPACITY, StringLattice};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Hybrid {
    set: Set<SET_CAPACITY>,
    characters: CharacterInclusion,
    hash: StringHash,
}

impl StringLattice for Hybrid {
    fn of(text: &str) -> Self {
        Self { set: Set::of(text), characters: CharacterInclusion::of(text), hash: StringHash::of(text) }
    }

    fn any() -> Self {
        Self { set: Set::any(), characters: CharacterInclusion::any(), hash: StringHash::any() }
    }

    fn any_number() -> Self {
        Self { characters: CharacterInclusion::any_number(), ..Self::any() }
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            set: self.set.join(&other.set),
            characters: self.characters.join(&other.characters),
            hash: self.hash.join(&other.hash),
        }
    }

    fn concat(&self, other: &Self) -> Self {
        Self {
            set: self.set.concat(&other.set),
            characters: self.characters.concat(&other.characters),
            hash: self.hash.concat(&other.hash),
        }
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.hash.may_equal(&other.hash)
            && self.characters.may_equal(&other.characters)
            && self.set.may_equal(&other.set)
    }

    fn may_be(&self, text: &str) -> bool {
        self.set.may_be(text) && self.characters.may_be(text) && self.hash.may_be(text)
    }

    fn constants(&self) -> Option<Vec<&str>> {
        self.set.constants()
    }
}
