//! The file that holds a recorded run: docs/internals/trace-format.md.
//!
//! The entries themselves are written and read by the JavaScript runtime. This module knows only which objects they
//! mention.

mod chunk;
mod frame;
mod plan;
mod reader;
mod writer;

use std::path::PathBuf;

pub use chunk::Chunk;
pub use plan::Plan;
pub use reader::{Reader, TraceError};
use serde::{Deserialize, Serialize};
pub use writer::Writer;

// The fields and the variants below are stored by position.

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    pub working_dir: PathBuf,
    pub entry: String,
    pub arguments: Vec<String>,
}

/// An instrumented text, as the programmer wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Script {
    pub sid: u32,
    /// The place of its first byte. Places number the bytes of all scripts.
    pub base: u32,
    pub form: Form,
    /// The path is empty for evaluated text.
    pub file: PathBuf,
    pub text: String,
    /// What has run in place of TypeScript or JSX. Places count its bytes.
    pub translation: Option<Translation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Translation {
    pub text: String,
    /// The start and end of each node in it, and then in the original. Sorted.
    pub nodes: Vec<[u32; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Form {
    Script,
    CommonJs,
    Module,
    Evaluated,
    /// What `Function` puts together.
    Function,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    PageClosed,
}

#[cfg(test)]
mod tests;
