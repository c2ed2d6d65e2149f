//! Sets of hashes modulo 64, for hash functions that add up under concatenation.

use std::marker::PhantomData;

use super::StringLattice;

/// A sum with a larger operand is every bucket. A loop would otherwise fill them one step at a time.
const LARGEST_OPERAND: u32 = super::SET_CAPACITY as u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Buckets(u64);

impl Buckets {
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(hash: u64) -> Self {
        Self(1 << (hash % 64))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// `{ a + b mod 64 | a in self, b in other }`
    pub fn sums(self, other: Self) -> Self {
        if self.0.count_ones().max(other.0.count_ones()) > LARGEST_OPERAND {
            return Self::ALL;
        }
        Self((0..64).filter(|a| self.0 >> a & 1 == 1).fold(0, |sums, a| sums | other.0.rotate_left(a)))
    }
}

/// A number for each string, such that the number of a concatenation is the sum of those of its parts.
pub(super) trait Measure: Copy + std::fmt::Debug + Eq + std::hash::Hash + Send + Sync + 'static {
    fn of(text: &str) -> u64;
}

/// The domain of the strings whose measure falls into some buckets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Hashed<M>(Buckets, PhantomData<M>);

impl<M: Measure> StringLattice for Hashed<M> {
    fn of(text: &str) -> Self {
        Self(Buckets::of(M::of(text)), PhantomData)
    }

    fn any() -> Self {
        Self(Buckets::ALL, PhantomData)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.union(other.0), PhantomData)
    }

    fn concat(&self, other: &Self) -> Self {
        Self(self.0.sums(other.0), PhantomData)
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.0.overlaps(other.0)
    }
}
