//! The string hash domain: the possible sums of all characters, modulo 64.

use super::StringLattice;
use super::buckets::Buckets;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StringHash(Buckets);

impl StringLattice for StringHash {
    fn of(text: &str) -> Self {
        Self(Buckets::of(text.encode_utf16().map(u64::from).sum()))
    }

    fn any() -> Self {
        Self(Buckets::ALL)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.union(other.0))
    }

    fn concat(&self, other: &Self) -> Self {
        Self(self.0.sums(other.0))
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.0.overlaps(other.0)
    }
}
