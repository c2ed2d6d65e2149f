//! The text of one file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::lines::LineIndex;
use crate::{Embedding, Position, Span};

/// A file's path and text. The scripts inside a page share the text of that page.
#[derive(Clone)]
pub struct SourceFile {
    path: PathBuf,
    text: Arc<String>,
    pub(crate) embedding: Option<Embedding>,
    /// The nearest package.json says `"type": "module"`.
    pub(crate) is_in_esm_package: bool,
    /// Its tsconfig.json compiles class fields to assignments.
    assigns_class_fields: bool,
    /// The index is built on demand, since most files never have a position shown.
    lines: Arc<OnceLock<LineIndex>>,
}

impl SourceFile {
    /// A file in memory. It belongs to no package, so its extension and syntax decide its format.
    pub fn new(path: impl Into<PathBuf>, text: String) -> SourceFile {
        SourceFile {
            path: path.into(),
            text: Arc::new(text),
            embedding: None,
            is_in_esm_package: false,
            assigns_class_fields: false,
            lines: Arc::default(),
        }
    }

    pub fn embedded(self, embedding: Embedding) -> SourceFile {
        SourceFile { embedding: Some(embedding), ..self }
    }

    /// Notes whether the nearest package.json says `"type": "module"`.
    pub fn in_esm_package(self, is_in_esm_package: bool) -> SourceFile {
        SourceFile { is_in_esm_package, ..self }
    }

    /// Notes whether `useDefineForClassFields` is off.
    pub fn assigning_class_fields(self, assigns_class_fields: bool) -> SourceFile {
        SourceFile { assigns_class_fields, ..self }
    }

    /// Whether a field without a value declares only a type, and leaves the property as it is.
    pub fn assigns_class_fields(&self) -> bool {
        self.assigns_class_fields
    }

    /// The path is absolute and free of links, if the file was read from the disk.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether its extension or its package makes it an ES module.
    pub fn is_declared_module(&self) -> bool {
        let has = |extension: &str| self.path.extension().is_some_and(|own| own == extension);
        has("mjs") || self.is_in_esm_package && !has("cjs")
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text at `span`, which is empty if the span is not one of this file.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(&self.text, offset)
    }

    /// The offset of a position, if that is the start of a character or the end of a line.
    pub fn offset(&self, position: Position) -> Option<u32> {
        self.lines().offset(&self.text, position)
    }

    /// The line without its terminator. If there is no such line, the empty span at the end of the file.
    pub fn line_span(&self, line: u32) -> Span {
        self.lines().line(line).unwrap_or(Span::empty(self.text.len() as u32))
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }
}

/// Equal files parse alike.
impl PartialEq for SourceFile {
    fn eq(&self, other: &SourceFile) -> bool {
        (&self.path, &self.embedding, self.is_in_esm_package, self.assigns_class_fields, &self.text)
            == (&other.path, &other.embedding, other.is_in_esm_package, other.assigns_class_fields, &other.text)
    }
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SourceFile").field("path", &self.path).finish_non_exhaustive()
    }
}
