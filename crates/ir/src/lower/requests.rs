//! The modules that a file names: `require` calls and `import()`.

use oxc_ast::ast::{CallExpression, Expression, ImportExpression};
use oxc_span::GetSpan;
use pellucid_syntax::constant_string;

use super::Lowerer;
use crate::{Element, Op, Request, RequestId, RequestKind, Span, Value};

impl Lowerer<'_> {
    pub(super) fn request(&mut self, specifier: &str, kind: RequestKind, span: Span, is_optional: bool) -> RequestId {
        let specifier = self.name(specifier);
        let requests = &mut self.code.requests;
        let add = || requests.push(Request { specifier, kind, span, is_optional });
        let id = *self.request_ids.entry((specifier, kind)).or_insert_with(add);
        let request = &mut requests[id];
        request.is_optional &= is_optional;
        // Hoisted functions are lowered before the code above them.
        request.span = request.span.min(span);
        id
    }

    /// The arguments of a call that looks like `require(specifier)`. `None`, with nothing evaluated, for any other.
    pub(super) fn require_arguments(&mut self, call: &CallExpression) -> Option<Box<[Element]>> {
        let [argument] = call.arguments.as_slice() else { return None };
        let is_declared = match call.callee.get_inner_expression() {
            Expression::Identifier(callee) if matches!(callee.name.as_str(), "require" | "__require") => {
                self.symbol_of(callee).is_some_and(|symbol| !self.scoping.symbol_flags(symbol).is_ambient())
            }
            callee if callee.is_specific_member_access("module", "require") => false,
            _ => return None,
        };
        let specifier = self.specifier(argument.as_expression()?, RequestKind::Require, is_declared);
        Some(Box::new([Element::Single(specifier)]))
    }

    pub(super) fn dynamic_import(&mut self, import: &ImportExpression) -> Value {
        let specifier = self.specifier(&import.source, RequestKind::Import, false);
        if let Some(options) = &import.options {
            self.expression(options);
        }
        self.emit(Op::DynamicImport(specifier), import.span)
    }

    /// Lowers a specifier, and records the constant strings that it may be.
    fn specifier(&mut self, expression: &Expression, kind: RequestKind, is_optional: bool) -> Value {
        if let Expression::ConditionalExpression(conditional) = expression.get_inner_expression() {
            return self.conditional(conditional, |this, arm| this.specifier(arm, kind, is_optional));
        }
        let Some(text) = constant_string(expression, |_| None) else { return self.expression(expression) };
        if self.draft().is_reachable() {
            let is_optional = is_optional || self.draft().is_caught();
            self.request(&text, kind, expression.span(), is_optional);
        }
        let value = self.string(&text, expression.span());
        self.observe(value, expression.span())
    }
}
