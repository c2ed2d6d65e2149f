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

/// The names that loading a library brings.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Inventory {
    /// Those of its exports and of its default export, own and inherited.
    pub exports: Vec<String>,
    /// Under Node it would have no others: it is no proxy and no instance, and has used no stand-in.
    pub is_complete: bool,
    /// Each with the path of the built-in that has got it.
    pub additions: Vec<(String, String)>,
}

/// An argument of a call that is watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Operand {
    Array,
    Object,
    Function,
}

/// Which arguments of a function it has passed on to its callback.
#[derive(Clone, Debug, Deserialize)]
pub struct Trace {
    pub parameters: Vec<Vec<Passed>>,
}

/// By the position of the argument.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Passed {
    Operand(usize),
    /// One of its elements or properties.
    Item(usize),
}
