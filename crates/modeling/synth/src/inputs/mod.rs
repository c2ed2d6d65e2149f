//! Which inputs a function is meant for. The examples give a first [`Signature`]; probing widens it; `generate` draws
//! from it.

mod generate;
mod guess;
mod preamble;
mod probe;
mod shape;

pub use guess::guess_example;
pub use probe::Prober;
pub use shape::{Shape, Signature};
