//! JSON files.

use oxc_ast::ast::Expression;
use oxc_span::GetSpan;

use super::Lowerer;
use crate::{Key, Name, Op, Span, Value};

impl Lowerer<'_> {
    pub(super) fn json(&mut self, literal: &Expression) {
        let value = self.expression(literal);
        self.set_module_exports(value, literal.span());
    }

    /// Lowers `module.exports = value`.
    pub(super) fn set_module_exports(&mut self, value: Value, span: Span) {
        let module = self.free_place("module", span);
        let object = self.load(module);
        self.emit(Op::Set { object, key: Key::Named(Name::EXPORTS), value }, span);
    }
}
