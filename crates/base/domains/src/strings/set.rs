//! The set domain: up to `K` constants. With `K` = 1 it is the constant domain.

use std::collections::BTreeSet;

use super::{StringLattice, is_short_concatenation};

/// A set of at most `K` strings. `None` stands for any string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Set<const K: usize>(Option<BTreeSet<String>>);

impl<const K: usize> Set<K> {
    fn bounded(members: Option<BTreeSet<String>>) -> Self {
        Self(members.filter(|members| members.len() <= K))
    }

    fn both<'a>(&'a self, other: &'a Self) -> Option<(&'a BTreeSet<String>, &'a BTreeSet<String>)> {
        self.0.as_ref().zip(other.0.as_ref())
    }
}

impl<const K: usize> StringLattice for Set<K> {
    fn of(text: &str) -> Self {
        Self(Some([text.to_owned()].into()))
    }

    fn any() -> Self {
        Self(None)
    }

    fn join(&self, other: &Self) -> Self {
        Self::bounded(self.both(other).map(|(a, b)| a | b))
    }

    fn concat(&self, other: &Self) -> Self {
        Self::bounded(self.both(other).and_then(|(lefts, rights)| {
            let pairs = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
            pairs.map(|(left, right)| is_short_concatenation(left, right).then(|| format!("{left}{right}"))).collect()
        }))
    }

    fn may_equal(&self, other: &Self) -> bool {
        self.both(other).is_none_or(|(a, b)| !a.is_disjoint(b))
    }

    fn may_be(&self, text: &str) -> bool {
        self.0.as_ref().is_none_or(|members| members.contains(text))
    }

    fn constants(&self) -> Option<Vec<&str>> {
        Some(self.0.as_ref()?.iter().map(String::as_str).collect())
    }
}
