//! From the text of a file to its outline.

mod annotations;
mod code;
mod declarations;
mod modules;
mod writes;

use oxc_allocator::Allocator;
use pellucid_syntax::{SourceFile, Tree, is_declaration, with_declarations, with_tree};

use crate::Outline;

impl Outline {
    /// `None` if the file does not parse, or is data.
    pub fn read(source: &SourceFile) -> Option<Outline> {
        if is_declaration(source.path()) {
            return with_declarations(source, declarations::read).ok();
        }
        let read = |tree: &Tree| match tree {
            Tree::Script { program, scoping, format } => Some(code::read(program, scoping, *format)),
            Tree::Json(_) => None,
        };
        with_tree(&mut Allocator::default(), source, read).ok()?
    }
}
