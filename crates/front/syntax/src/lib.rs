//! Finds, reads, parses and resolves JavaScript files. Internal to Pellucid: not a public API.
//!
//! Whatever is on the disk, the answer is a tree or an error that names its cause. This crate knows
//! nothing of the IR.

mod common_js;
mod constants;
mod declarations;
mod decode;
mod discover;
mod embedded;
mod evaluated;
mod globs;
mod json;
mod language;
mod limits;
mod lines;
mod page;
mod parse;
mod paths;
mod printable;
mod read;
mod resolve;
mod runnable;
mod source;
mod translate;

pub use common_js::{CommonJs, as_common_js};
pub use constants::constant_string;
pub use declarations::{Declarations, Declared, Interface, Signature};
pub use decode::decode;
pub use discover::{DiscoverError, Entry, InputProblem, Inputs, discover};
pub use embedded::Embedding;
pub use evaluated::Evaluation;
pub use globs::Globs;
pub use language::{ModuleFormat, is_code};
pub use limits::{LimitError, thread_pool};
pub use lines::Position;
pub use oxc_span::Span;
pub use page::{CodeKind, Element, ImportMap, Page, PageCode, elements, is_page, locate};
pub use parse::{ParseError, SyntaxError, Tree, parse, with_tree};
pub use paths::{installed_package, relative_path, specifier_in_package};
pub use printable::printable;
pub use read::{ReadError, Reader, Unsaved};
pub use resolve::{RequestKind, Resolution, Resolver};
pub use runnable::{Goal, with_program};
pub use source::SourceFile;
pub use translate::{Translation, needs_translation, translate};
