//! What the source has and the IR has no use for: unread writes, discarded values, and unreached statements.

use oxc_ast::ast::{Declaration, ExportDefaultDeclarationKind, Expression, Statement};
use oxc_span::GetSpan;

use super::Lowerer;
use super::variables::Implicit;
use crate::ssa::VariableId;
use crate::{Name, Span, Value};

impl Lowerer<'_> {
    /// Makes a write that the source spells out a candidate for [`crate::Function::dead_writes`].
    pub(super) fn watch_write(&mut self, write: Value) -> Value {
        if self.draft().is_reachable() && !self.texts.is_inside {
            self.frame.watched_writes.push(write);
        }
        write
    }

    /// If `is_excused`, no write that `lower` makes is a mistake, whether it is read or not.
    pub(super) fn excusing_writes<T>(&mut self, is_excused: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.frame.watched_writes.len();
        let result = lower(self);
        if is_excused {
            self.frame.watched_writes.truncate(count);
        }
        result
    }

    /// Leaves out what is an idiom, as `exports = module.exports = ...` is, and what `arguments` may read.
    pub(super) fn dead_writes(
        &self,
        unread: Vec<(VariableId, Span)>,
        implicits: &[(Implicit, VariableId)],
        parameters_end: u32,
    ) -> Vec<(Name, Span)> {
        let has_arguments = implicits.iter().any(|&(implicit, _)| implicit == Implicit::Arguments);
        let describe = |(variable, span)| {
            let description = self.variables.description(variable);
            let is_aliased = has_arguments && description.span.end <= parameters_end;
            (!is_aliased && implicits.iter().all(|&(_, other)| other != variable)).then_some((description.name, span))
        };
        unread.into_iter().filter_map(describe).collect()
    }

    pub(super) fn note_start(&mut self, statement: &Statement) {
        if !matches!(statement, Statement::BlockStatement(_)) && does_something(statement) && !self.texts.is_inside {
            self.draft().start_statement(statement.span());
        }
    }

    /// `expression` stands as a statement.
    pub(super) fn note_discarded(&mut self, expression: &Expression) {
        match expression.get_inner_expression() {
            Expression::LogicalExpression(logical) => self.note_discarded(&logical.right),
            Expression::ConditionalExpression(conditional) => {
                self.note_discarded(&conditional.consequent);
                self.note_discarded(&conditional.alternate);
            }
            inner
            @ (Expression::CallExpression(_) | Expression::NewExpression(_) | Expression::BinaryExpression(_))
                if !self.texts.is_inside =>
            {
                // A `finally` block is lowered more than once, so statements do not come in order.
                let discarded = &mut self.code.functions[self.frame.index].discarded;
                if let Err(position) = discarded.binary_search(&inner.span()) {
                    discarded.insert(position, inner.span());
                }
            }
            _ => {}
        }
    }

    /// `rest` follows a statement that control never leaves at its end.
    pub(super) fn note_dropped(&mut self, rest: &[Statement]) {
        let is_a_loss =
            |statement: &&Statement| !matches!(statement, Statement::BreakStatement(_)) && does_something(statement);
        if !self.texts.is_inside
            && let Some(first) = rest.iter().find(is_a_loss)
        {
            self.code.functions[self.frame.index].dropped_code.push(first.span());
        }
    }
}

/// Whether it matters that control gets to the statement.
fn does_something(statement: &Statement) -> bool {
    match statement {
        Statement::EmptyStatement(_) => false,
        Statement::BlockStatement(block) => !block.body.is_empty(),
        Statement::ExportDeclaration(export) => is_evaluated(&export.declaration),
        Statement::ExportDefaultDeclaration(export) => {
            export.declaration.is_expression()
                || matches!(export.declaration, ExportDefaultDeclarationKind::ClassDeclaration(_))
        }
        _ => statement.as_declaration().map_or(!statement.is_module_declaration(), is_evaluated),
    }
}

fn is_evaluated(declaration: &Declaration) -> bool {
    match declaration {
        _ if declaration.declare() => false,
        Declaration::VariableDeclaration(variables) => !variables.kind.is_var() || variables.has_init(),
        _ => matches!(declaration, Declaration::ClassDeclaration(_) | Declaration::TSEnumDeclaration(_)),
    }
}

/// An initializer that only gives a variable some value until it gets its real one.
pub(super) fn is_placeholder(initializer: &Expression) -> bool {
    match initializer.get_inner_expression() {
        Expression::UnaryExpression(unary) => unary.argument.is_literal(),
        Expression::TemplateLiteral(template) => template.expressions.is_empty(),
        Expression::ArrayExpression(array) => array.elements.is_empty(),
        Expression::ObjectExpression(object) => object.properties.is_empty(),
        Expression::Identifier(identifier) => matches!(identifier.name.as_str(), "undefined" | "NaN" | "Infinity"),
        other => other.is_literal(),
    }
}
