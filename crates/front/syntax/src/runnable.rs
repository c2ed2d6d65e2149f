//! Parses text as an engine does: plain JavaScript, for a goal that the caller knows.

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_parser::{ParseOptions, Parser};
use oxc_semantic::{Scoping, SemanticBuilder};
use oxc_span::SourceType;

use crate::language::Language;
use crate::parse::first_error;
use crate::{ParseError, SourceFile, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A classic script of a page, or the text of `eval`.
    Script,
    CommonJs,
    Module,
}

/// Works like [`crate::with_tree`], but adds nothing to the tree that the text does not have.
pub fn with_program<T: Send>(
    source: &SourceFile,
    goal: Goal,
    consume: impl FnOnce(&Program, &Scoping) -> T + Send,
) -> Result<T, ParseError> {
    limits::check_text(source.text(), Language::JavaScript)?;
    limits::with_stack_for(source.text(), move || {
        let allocator = Allocator::default();
        let source_type = match goal {
            Goal::Script => SourceType::mjs().with_script(true),
            Goal::CommonJs => SourceType::cjs(),
            Goal::Module => SourceType::mjs(),
        };
        let options = ParseOptions { preserve_parens: true, ..ParseOptions::default() };
        let parsed = Parser::new(&allocator, source.text(), source_type).with_options(options).parse();
        if parsed.diagnostics.has_errors() {
            return Err(first_error(&parsed.diagnostics).into());
        }
        let stats = limits::check_program(&parsed.program)?;
        let built = SemanticBuilder::new_compiler().with_stats(stats).build(&parsed.program);
        if built.diagnostics.has_errors() {
            return Err(first_error(&built.diagnostics).into());
        }
        Ok(consume(&parsed.program, built.semantic.scoping()))
    })?
}
