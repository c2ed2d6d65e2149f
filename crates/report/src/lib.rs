//! Findings and call graphs as text, JSON and DOT. Internal to Pellucid: not a public API.

pub mod findings;
pub mod graph;
pub mod inspection;
mod places;

pub use places::{Places, printable};

/// The `version` of every JSON document. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;
