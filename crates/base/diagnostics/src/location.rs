//! Places in the files of a program.

use crate::Span;

index_vec::define_index_type! {
    /// A file of the program, or a piece of code that a page holds.
    pub struct ModuleId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub module: ModuleId,
    pub span: Span,
}
