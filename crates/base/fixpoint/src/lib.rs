//! Interprocedural dataflow solvers that know nothing of the language analyzed. Internal to Pellucid.
//!
//! A client asks a [`Solver`] for the next point, and describes what happens there by reading and writing addresses
//! and by saying where control goes. [`Dense`] is the textbook solver and the yardstick; [`Sparse`] gives the same
//! answers much faster.

mod control;
mod dense;
mod graph;
mod lists;
mod solver;
mod sparse;
mod worklist;

pub use dense::Dense;
pub use graph::{Graph, Node, immediate_dominators};
pub use solver::{Lattice, Point, ProcedureId, Solver};
pub use sparse::Sparse;
