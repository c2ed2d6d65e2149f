//! Prints findings and static results as text, JSON, SARIF, DOT and HTML. Internal to Pellucid: not a public API.

pub mod api;
mod excerpt;
pub mod findings;
pub mod graph;
pub mod html;
pub mod inspection;
pub mod rules;
pub mod sample;

use pellucid_ir::Places;
use pellucid_syntax::printable;

/// The `version` of every JSON document. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;
