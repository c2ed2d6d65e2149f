//! Lattice laws, soundness and precision of every domain.

mod node;
mod numbers;
mod strings;
mod support;
mod values;
