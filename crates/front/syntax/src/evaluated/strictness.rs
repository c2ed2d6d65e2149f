//! Text in the global scope is sloppy unless it says otherwise, even in a strict file.

use std::cell::Cell;

use oxc_ast::ast::{Function, Program};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, ScopeId, Scoping};

use super::Evaluation;

pub(super) fn restart_in_global_texts(program: &Program, scoping: &mut Scoping) {
    Strictness { scoping, open: Vec::new() }.visit_program(program);
}

struct Strictness<'s> {
    scoping: &'s mut Scoping,
    /// Whether each scope around this point is strict.
    open: Vec<bool>,
}

impl<'a> Visit<'a> for Strictness<'_> {
    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        let depth = self.open.len();
        if Evaluation::of(function).is_some_and(Evaluation::is_global) {
            self.open.push(false);
        }
        walk::walk_function(self, function, flags);
        self.open.truncate(depth);
    }

    fn enter_scope(&mut self, flags: ScopeFlags, scope: &Cell<Option<ScopeId>>) {
        let is_strict = flags.is_strict_mode() || self.open.last() == Some(&true);
        self.open.push(is_strict);
        if let Some(scope) = scope.get() {
            self.scoping.scope_flags_mut(scope).set(ScopeFlags::StrictMode, is_strict);
        }
    }

    fn leave_scope(&mut self) {
        self.open.pop();
    }
}
