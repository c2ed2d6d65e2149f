//! Findings, call graphs and coverage as text, JSON, SARIF, DOT, HTML and lcov. Internal to Pellucid: not a public API.

pub mod api;
pub mod audit;
pub mod codeql;
pub mod coverage;
mod excerpt;
pub mod exploration;
pub mod findings;
pub mod graph;
pub mod html;
pub mod inspection;
pub mod learning;
mod places;
pub mod rules;
pub mod sample;

use pellucid_syntax::printable;
pub use places::Places;

/// The `version` of every JSON document. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;
