//! The language and the file of learned rules. Internal to Pellucid: not a public API.
//!
//! A rule in the `language` answers a `Question` by walking over the `tree` of a program. The analysis reads such rules
//! through this crate, and does not know how they were learned.

pub mod language;
mod question;
mod receivers;
mod saved;
pub mod tree;

pub use question::Question;
pub use receivers::{Receiver, receivers};
pub use saved::LearnedRule;
