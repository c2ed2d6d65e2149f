//! Bounds the number of large sets that one object joins.
//!
//! Large sets have two causes. The nodes of a parser's tree really do meet in thousands of places, all in one package.
//! But a helper that many callers share also mixes their objects, and that mixture then reaches every package that uses
//! the helper. So an object pays for each large set that it joins, and pays more away from home. When it has nothing
//! left, it still travels in small sets.

use super::{Bounds, GroupId, TokenSet};
use crate::token::{Class, Filter, Token};

#[derive(Clone, Copy)]
struct Purse {
    spent: u32,
    /// The group in which the object has joined its first large set.
    home: GroupId,
}

pub(super) struct Spread {
    bounds: Bounds,
    functions: Vec<Purse>,
    objects: Vec<Purse>,
}

impl Spread {
    pub fn new(bounds: Bounds) -> Spread {
        Spread { bounds, functions: Vec::new(), objects: Vec::new() }
    }

    /// Those of `tokens` that may join no further large set.
    pub fn exhausted(&self, tokens: &TokenSet) -> TokenSet {
        let is_exhausted = |token: &Token| {
            let purses = if token.class() == Class::Function { &self.functions } else { &self.objects };
            token.is(Filter::HEAP) && purses.get(token.index()).is_some_and(|purse| purse.spent >= self.bounds.spread)
        };
        tokens.iter().filter(is_exhausted).collect()
    }

    /// `tokens` have joined a large set, through a constraint of `group`.
    pub fn charge(&mut self, tokens: &TokenSet, group: GroupId) {
        for token in tokens.iter().filter(|token| token.is(Filter::HEAP)) {
            let purses = if token.class() == Class::Function { &mut self.functions } else { &mut self.objects };
            if purses.len() <= token.index() {
                purses.resize(token.index() + 1, Purse { spent: 0, home: group });
            }
            let purse = &mut purses[token.index()];
            if purse.spent == 0 {
                purse.home = group;
            }
            purse.spent += if purse.home == group { 1 } else { self.bounds.spread_away_from_home };
        }
    }
}
