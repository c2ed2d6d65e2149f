//! Loads and checks a project as its user has set it up. Internal to Pellucid: not a public API.
//!
//! The command line, the language server and the Rust API all go through here, so they agree.

mod baseline;
mod checker;
mod config;
mod error;
mod ignores;
mod loader;
mod rule_file;

pub use baseline::Baseline;
pub use checker::Checker;
pub use config::Config;
pub use error::Error;
pub use loader::{Loader, Project};
pub use rule_file::RuleFile;
