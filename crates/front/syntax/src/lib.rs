//! Parses JavaScript, TypeScript, JSON and pages. Internal to Pellucid: not a public API.
//!
//! Whatever the text is, the answer is a tree or an error that names its cause. This crate knows
//! nothing of the IR, and never reads the disk.

mod common_js;
mod constants;
mod embedded;
mod evaluated;
mod json;
mod language;
mod limits;
mod lines;
mod page;
mod parse;
mod paths;
mod printable;
mod regexp;
mod runnable;
mod source;
mod translate;

pub use common_js::{CommonJs, as_common_js};
pub use constants::constant_string;
pub use embedded::{Embedding, Handler};
pub use evaluated::Evaluation;
pub use language::{Language, ModuleFormat, is_code, is_declaration};
pub use limits::{LimitError, check_size, thread_pool};
pub use lines::Position;
pub use oxc_span::Span;
pub use page::{CodeKind, Element, Page, PageCode, declared_encoding, elements, is_page};
pub use parse::{ParseError, SyntaxError, Tree, parse, with_declarations, with_tree};
pub use paths::{installed_package, normalized, relative_path};
pub use printable::printable;
pub use regexp::regexp_error;
pub use runnable::{Goal, with_program};
pub use source::SourceFile;
pub use translate::{Translation, needs_translation, translate};
