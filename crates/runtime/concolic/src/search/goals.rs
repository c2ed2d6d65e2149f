//! The decisions that are still to be flipped. Those that lead to a way that no run has taken come first.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashSet, FxHasher};

use super::Run;

/// The most runs that are kept for one branch: the latest ones, and the one that gets there soonest.
const MOST_PENDING: usize = 12;
/// A way that was taken before may still lead somewhere new, but less often.
const COST_OF_TAKEN: usize = 4;

#[derive(Default)]
pub struct Goals {
    /// The key is twice the site, plus one for the branch on which the test holds.
    ways: BTreeMap<usize, Way>,
    /// Each sequence of ways that has been taken or aimed at.
    prefixes: FxHashSet<u64>,
}

#[derive(Default)]
struct Way {
    pending: VecDeque<(Rc<Run>, usize)>,
    attempts: usize,
    is_taken: bool,
}

impl Way {
    fn cost(&self) -> usize {
        if self.is_taken { COST_OF_TAKEN * (self.attempts + 1) } else { self.attempts }
    }
}

/// The place of the run with the fewest decisions before the one to flip.
fn soonest(pending: &VecDeque<(Rc<Run>, usize)>) -> usize {
    (0..pending.len()).min_by_key(|&at| pending[at].1).unwrap_or_default()
}

fn ways_of(run: &Run) -> impl Iterator<Item = (usize, usize)> {
    run.answer
        .trace
        .decisions
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, 2 * it.site? + usize::from(it.holds))))
}

impl Goals {
    /// Returns whether the run has taken a new way.
    pub fn note(&mut self, run: &Run) -> bool {
        ways_of(run)
            .filter(|&(_, way)| !std::mem::replace(&mut self.ways.entry(way).or_default().is_taken, true))
            .count()
            > 0
    }

    pub fn add(&mut self, run: &Rc<Run>) {
        // The same decisions mean something else for other types.
        let mut prefix = FxHasher::default();
        for bit in run.answer.trace.paths.iter().map(|path| run.input.at(path).type_bit()) {
            bit.hash(&mut prefix);
        }
        for (index, way) in ways_of(run) {
            run.answer.trace.decisions[index].term.hash(&mut prefix);
            let mut other = prefix.clone();
            (way ^ 1).hash(&mut other);
            way.hash(&mut prefix);
            self.prefixes.insert(prefix.finish());
            // Values that were made concrete may have kept an earlier try from a way that is still new.
            let Way { pending, is_taken, attempts } = self.ways.entry(way ^ 1).or_default();
            if self.prefixes.insert(other.finish()) || !*is_taken && *attempts < MOST_PENDING {
                pending.push_front((run.clone(), index));
                if pending.len() > MOST_PENDING {
                    pending.remove(MOST_PENDING - usize::from(soonest(pending) == MOST_PENDING));
                }
            }
        }
    }

    /// A run, and one of its decisions.
    pub fn next(&mut self) -> Option<(Rc<Run>, usize)> {
        let way = self.ways.values_mut().filter(|way| !way.pending.is_empty()).min_by_key(|way| way.cost())?;
        way.attempts += 1;
        // The latest has got furthest, and the soonest is the easiest to solve.
        way.pending.remove(if way.attempts % 2 == 1 { soonest(&way.pending) } else { 0 })
    }

    /// Whether some way that no run has taken has hardly been tried.
    pub fn has_promise(&self) -> bool {
        self.ways.values().any(|way| !way.pending.is_empty() && way.cost() < COST_OF_TAKEN - 1)
    }
}
