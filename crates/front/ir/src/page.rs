//! A page, and the modules that its code has become.

pub use pellucid_syntax::{CodeKind, Element as PageElement, PageCode};

use crate::{ModuleId, Program, Target};

/// What provides the globals of a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Host {
    #[default]
    Node,
    Browser,
}

/// The module of a page only imports other modules: one for each piece of [`pellucid_syntax::Page::code`], in that
/// order.
#[derive(Debug)]
pub struct Page {
    pub module: ModuleId,
    pub html: pellucid_syntax::Page,
}

impl Page {
    pub fn code<'p>(&'p self, program: &'p Program) -> impl Iterator<Item = (&'p PageCode, &'p Target)> {
        self.html.code.iter().zip(&program.modules[self.module].targets)
    }
}
