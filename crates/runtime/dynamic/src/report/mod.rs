//! Prints the results that only a run has. Findings and call graphs are printed as the static ones are.

pub mod audit;
pub mod coverage;

/// The `version` of the JSON. Keys may be added without changing it.
const JSON_VERSION: u32 = 1;
