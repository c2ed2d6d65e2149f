//! Findings, call graphs and coverage as text, JSON, DOT and lcov. Internal to Pellucid: not a public API.

pub mod api;
pub mod audit;
pub mod codeql;
pub mod coverage;
mod excerpt;
pub mod exploration;
pub mod findings;
pub mod graph;
pub mod inspection;
pub mod learning;
mod places;
pub mod rules;
pub mod sample;

pub use places::{Places, printable};

/// The `version` of every JSON document. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;
