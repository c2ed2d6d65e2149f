//! Code that stands inside a page, with spans that point into the page.

use std::borrow::Cow;

use oxc_ast::ast::Program;
use oxc_ast_visit::VisitMut;

use crate::{ModuleFormat, SourceFile, Span};

/// How a browser comes to run a file, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Embedding {
    pub format: ModuleFormat,
    /// The part of the file that is code, or `None` if all of it is.
    pub span: Option<Span>,
    pub handler: Option<Handler>,
}

/// The function that a browser makes of an attribute.
#[derive(Clone, Debug, PartialEq)]
pub struct Handler {
    pub parameters: &'static str,
    /// The text of the attribute, with its character references resolved.
    pub body: String,
}

impl Handler {
    fn head(&self) -> String {
        format!("(function({}){{", self.parameters)
    }
}

impl SourceFile {
    /// The text that the parser gets.
    pub(crate) fn code(&self) -> Cow<'_, str> {
        match &self.embedding {
            Some(Embedding { handler: Some(handler), .. }) => format!("{}{}\n}})", handler.head(), handler.body).into(),
            _ => self.slice(self.code_span()).into(),
        }
    }

    /// Whether it is one piece of the code in a page.
    pub fn is_inline(&self) -> bool {
        self.embedding.as_ref().is_some_and(|embedding| embedding.span.is_some())
    }

    /// The part of the file that is code.
    pub fn code_span(&self) -> Span {
        self.embedding.as_ref().and_then(|embedding| embedding.span).unwrap_or(Span::new(0, self.text().len() as u32))
    }

    /// Converts a span of [`Self::code`] to a span of the file.
    pub(crate) fn placed(&self, span: Span) -> Span {
        let added = self
            .embedding
            .as_ref()
            .and_then(|embedding| embedding.handler.as_ref())
            .map_or(0, |handler| handler.head().len() as u32);
        let whole = self.code_span();
        let place = |offset: u32| {
            self.text().floor_char_boundary(whole.end.min(whole.start + offset.saturating_sub(added)) as usize) as u32
        };
        Span::new(place(span.start), place(span.end))
    }

    pub(crate) fn place_tree(&self, program: &mut Program) {
        Placer(self).visit_program(program);
        for comment in program.comments.iter_mut() {
            comment.span = self.placed(comment.span);
        }
    }
}

struct Placer<'s>(&'s SourceFile);

impl VisitMut<'_> for Placer<'_> {
    fn visit_span(&mut self, span: &mut Span) {
        *span = self.0.placed(*span);
    }
}
