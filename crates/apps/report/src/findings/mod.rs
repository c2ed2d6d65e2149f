//! The formats of `check`.

mod github;
mod json;
mod sarif;
mod text;

pub use github::write_github;
pub use json::write_json;
pub use sarif::write_sarif;
pub use text::write_text;
