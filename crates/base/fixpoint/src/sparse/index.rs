//! Finds the nearest dominating definition.
//!
//! What a definition dominates is a range of positions, and two such ranges are nested or apart. So they cut the
//! positions into runs that each have one nearest definition, and a lookup is a binary search among the runs.

use std::ops::Range;

use smallvec::SmallVec;

pub struct Index<T> {
    /// Where each run starts, in ascending order, and whose it is. Positions before the first are nobody's.
    runs: SmallVec<[(u32, Option<T>); 2]>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Index { runs: SmallVec::new() }
    }
}

impl<T: Copy + PartialEq> Index<T> {
    /// The definition with the smallest range that holds `position`.
    pub fn nearest(&self, position: u32) -> Option<T> {
        self.runs[..self.runs.partition_point(|&(start, _)| start <= position)].last()?.1
    }

    /// Adds a definition and returns the nearest one around it. No two ranges may start at the same position.
    pub fn insert(&mut self, range: Range<u32>, definition: T) -> Option<T> {
        let (first, last) = (self.split(range.start), self.split(range.end));
        let outer = self.runs[first].1;
        for (_, owner) in self.runs[first..last].iter_mut().filter(|(_, owner)| *owner == outer) {
            *owner = Some(definition);
        }
        outer
    }

    /// The index of the run that starts at `position`, which is cut from another if need be.
    fn split(&mut self, position: u32) -> usize {
        self.runs.binary_search_by_key(&position, |&(start, _)| start).unwrap_or_else(|index| {
            self.runs.insert(index, (position, self.runs[..index].last().and_then(|run| run.1)));
            index
        })
    }
}
