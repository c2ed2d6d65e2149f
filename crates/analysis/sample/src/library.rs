//! Code for the sandbox to load, and what that has built.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Hash)]
pub struct Library {
    pub files: Vec<LibraryFile>,
}

/// In the form of CommonJS.
#[derive(Debug, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct LibraryFile {
    /// One line, which runs before the text.
    pub prologue: String,
    pub text: String,
    /// It has been an ES module.
    pub is_module: bool,
    /// The index of the file that each specifier names. Any other is taken for a module of the host.
    pub targets: BTreeMap<String, usize>,
}

/// The first object holds the exports, under the name `exports`.
pub type Snapshot = Vec<SnapshotObject>;

#[derive(Debug, Deserialize)]
pub struct SnapshotObject {
    /// For a function: its file, and the start and end of its text in UTF-16 units.
    pub source: Option<(usize, u32, u32)>,
    pub properties: Vec<(String, SnapshotValue)>,
    /// Unless it is a built-in.
    pub prototype: Option<usize>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum SnapshotValue {
    Object(usize),
    Accessor {
        get: Option<usize>,
        set: Option<usize>,
    },
    /// A primitive, or something that is not the library's.
    Other,
}
