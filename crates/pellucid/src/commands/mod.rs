//! One command a file.

pub mod check;
pub mod graph;

pub enum Outcome {
    Fine,
    /// There are findings, or a goal was not met.
    Unmet,
}
