//! Both solvers, through the public interface.

mod by_hand;
mod generated;

use pellucid_fixpoint::{Dense, Lattice, Solver, Sparse};

/// A set of small numbers.
#[derive(Clone, Copy, PartialEq, Debug)]
struct Bits(u32);

impl Lattice for Bits {
    fn bottom() -> Bits {
        Bits(0)
    }

    fn join_with(&mut self, other: &Bits) -> bool {
        let grows = other.0 & !self.0 != 0;
        self.0 |= other.0;
        grows
    }
}

const INITIAL: u32 = 1 << 31;

type AnySolver = dyn Solver<u32, Bits>;

fn dense_and_sparse() -> [Box<AnySolver>; 2] {
    [Box::new(Dense::new(Bits(INITIAL))), Box::new(Sparse::new(Bits(INITIAL)))]
}
