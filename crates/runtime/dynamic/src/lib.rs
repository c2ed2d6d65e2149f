//! Runs a program under Node with analyses, records and replays it, and relates what they saw to the IR. Internal to
//! Pellucid: not a public API.
//!
//! The built-in analyses are JavaScript, in the runtime of `pellucid-instrument`. As the program ends,
//! each leaves its result as JSON in the runtime's temporary folder.

mod audit;
mod calls;
mod channel;
mod coverage;
mod explorer;
mod findings;
mod launch;
mod locate;
mod node;
mod observations;
mod page;
mod replay;
pub mod report;
mod runtime;

pub use audit::{Audit, Miss, Missed, audit};
pub use calls::call_graph;
pub use coverage::FileCoverage;
pub use explorer::Explorer;
pub use findings::findings;
pub use launch::{Launch, LaunchError};
pub use node::{ending_of, exit_as};
pub use observations::{BuiltIn, Observations};
pub use page::Page;
pub use replay::{Replay, Verdict, replay};
pub use runtime::{Analyses, TaintNames};
