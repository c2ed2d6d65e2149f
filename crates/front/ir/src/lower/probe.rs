//! Finds the value at one position of the file, or at each.

use oxc_ast::ast::{BindingIdentifier, Program, Statement};

use super::Lowerer;
use crate::{FunctionIndex, Probe, Span, Value};

pub(super) struct Search {
    offset: u32,
    /// The innermost expression that has been found so far.
    found: Option<Found>,
}

#[derive(Clone, Copy)]
struct Found {
    function: FunctionIndex,
    /// The value in the function's draft, or `None` in unreachable code.
    value: Option<Value>,
    span: Span,
}

impl Search {
    pub fn at(offset: u32) -> Search {
        Search { offset, found: None }
    }

    /// What was found, if it belongs to `function`.
    pub fn found_in(&self, function: FunctionIndex) -> Option<Probe> {
        let Found { value, span, .. } = self.found.filter(|found| found.function == function)?;
        Some(Probe { function, value: value?, span })
    }
}

impl Lowerer<'_> {
    /// Whether `span` holds the position, and nothing within it has been found to.
    pub(super) fn is_probed(&self, span: Span) -> bool {
        self.search.as_ref().is_some_and(|Search { offset, found }| {
            (span.start..span.end).contains(offset)
                && found.is_none_or(|found| span.size() < found.span.size())
                && !self.texts.is_inside
        })
    }

    /// Notes that the source at `span` has `value`, and passes that on.
    pub(super) fn observe(&mut self, value: Value, span: Span) -> Value {
        if self.lists_expressions && !self.texts.is_inside && self.draft().is_reachable() {
            self.frame.expressions.push((value, span));
        }
        if self.is_probed(span) {
            let (function, is_reachable) = (self.frame.index, self.draft().is_reachable());
            if let Some(search) = &mut self.search {
                search.found = Some(Found { function, value: is_reachable.then_some(value), span });
            }
        }
        value
    }

    /// A target that is read first, as in `a += 1`, shows what it is given.
    pub(super) fn observe_assigned(&mut self, value: Value, span: Span) -> Value {
        if let Some(search) = &mut self.search {
            search.found.take_if(|found| found.span == span && !self.texts.is_inside);
        }
        self.observe(value, span)
    }

    /// Observes the variable of a declaration that assigns nothing.
    pub(super) fn observe_declared(&mut self, id: &BindingIdentifier) {
        if self.is_probed(id.span) {
            self.load_symbol(id.symbol_id(), id.span);
        }
    }

    pub(super) fn observe_imports(&mut self, program: &Program) {
        for statement in &program.body {
            if let Statement::ImportDeclaration(import) = statement {
                for specifier in import.specifiers.iter().flatten() {
                    self.observe_declared(specifier.local());
                }
            }
        }
    }
}
