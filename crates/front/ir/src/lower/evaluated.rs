//! The constant text of `eval` and `Function`, which the parser has put in the tree as marked functions.

use oxc_ast::ast::{self, FunctionBody};
use oxc_semantic::{ScopeId, SymbolFlags, SymbolId};
use pellucid_syntax::Evaluation;
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::naming::Label;
use crate::{FunctionKind, Op, Span, Value};

#[derive(Default)]
pub(super) struct Texts {
    /// Spans do not tell the parts of a text apart, so nothing in one is noted or probed.
    pub is_inside: bool,
    /// How many functions, from the top level inwards, a text in the global scope cannot see.
    pub hidden_depth: usize,
    /// What each `var` of a sloppy `eval` means: a variable around it, or else a global.
    pub leaked: FxHashMap<SymbolId, Option<SymbolId>>,
}

impl Lowerer<'_> {
    pub(super) fn evaluated(&mut self, function: &ast::Function, how: Evaluation, label: Option<Label>) -> Value {
        let span = function.span;
        let label =
            label.unwrap_or_else(|| self.label(if how == Evaluation::Function { "Function" } else { "eval" }, span));
        let was_inside = std::mem::replace(&mut self.texts.is_inside, true);
        let kind = if how.is_global() { FunctionKind::Plain } else { FunctionKind::Arrow };
        self.enter_function(kind, Some(label), span, label.span);
        if how.is_global() {
            self.in_global_scope(|this| this.evaluated_body(function, how));
        } else {
            self.evaluated_body(function, how);
        }
        let index = self.leave_function();
        self.texts.is_inside = was_inside;
        let closure = self.emit(Op::Closure(index), span);
        if how == Evaluation::Function { self.observe(closure, span) } else { closure }
    }

    fn in_global_scope(&mut self, lower: impl FnOnce(&mut Self)) {
        let hidden_depth = std::mem::replace(&mut self.texts.hidden_depth, self.outer_frames.len());
        let (with_objects, namespaces) = (std::mem::take(&mut self.with_objects), std::mem::take(&mut self.namespaces));
        lower(self);
        (self.texts.hidden_depth, self.with_objects, self.namespaces) = (hidden_depth, with_objects, namespaces);
    }

    fn evaluated_body(&mut self, function: &ast::Function, how: Evaluation) {
        self.open_function_scope(function.scope_id());
        self.parameters(&function.params);
        match &function.body {
            Some(body) if how != Evaluation::Function => self.eval_body(body, function.scope_id()),
            _ => self.function_body(function),
        }
        if how == Evaluation::IndirectEval {
            // Its `this` is the global object, as that of a sloppy function is.
            self.code.functions[self.frame.index].is_strict = false;
        }
    }

    fn eval_body(&mut self, body: &FunctionBody, scope: ScopeId) {
        if !self.function().is_strict {
            self.leak_variables(scope);
        }
        let completion = self.temporary("<completion>", body.span);
        self.frame.completion = Some(completion);
        if let Some(directive) = body.directives.last() {
            let value = self.text(&directive.expression.value, directive.expression.lone_surrogates, body.span);
            self.complete_with(value, body.span);
        }
        self.body(&body.statements, scope);
        let value = self.read(completion, body.span);
        self.return_value(value, body.span);
    }

    /// `eval` gives the value of the last expression statement that it ran.
    pub(super) fn complete_with(&mut self, value: Value, span: Span) {
        if let Some(completion) = self.frame.completion {
            self.write(completion, value, span);
        }
    }

    fn leak_variables(&mut self, scope: ScopeId) {
        let scoping = self.scoping;
        let mut symbols: Vec<_> = scoping.iter_bindings_in(scope).collect();
        symbols.sort_unstable();
        for symbol in symbols {
            let (name, flags) = (scoping.symbol_name(symbol), scoping.symbol_flags(symbol));
            if flags.intersects(SymbolFlags::FunctionScopedVariable | SymbolFlags::Function)
                && !flags.contains(SymbolFlags::FunctionExpression)
            {
                let outer = scoping.scope_parent_id(scope).and_then(|parent| scoping.find_binding(parent, name.into()));
                let outer = outer.filter(|&outer| self.scope_of(outer).is_some());
                if outer.is_none() {
                    self.declare_global(name);
                }
                self.texts.leaked.insert(symbol, outer);
            }
        }
    }
}
