//! The length hash domain: the possible lengths modulo 64.

use super::StringLattice;
use super::buckets::Buckets;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LengthHash(Buckets);

impl StringLattice for LengthHash {
    fn of(text: &str) -> Self {
        Self(Buckets::of(text.encode_utf16().count() as u64))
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
