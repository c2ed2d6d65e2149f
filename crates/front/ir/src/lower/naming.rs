//! Names for functions, taken from where they stand.

use oxc_ast::ast::{AssignmentTarget, BindingIdentifier, Expression, MemberExpression};

use super::Lowerer;
use crate::{Key, Name, Span, Value};

/// A name for a function or a class, and the identifier or key that it ends with.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub name: Name,
    pub span: Span,
}

impl Label {
    pub fn of_key(key: Key, span: Span) -> Option<Label> {
        if let Key::Named(name) = key { Some(Label { name, span }) } else { None }
    }
}

impl Lowerer<'_> {
    /// Lowers an expression. If it is a function or a class, `label` is asked what to call it.
    pub(super) fn labeled_expression(
        &mut self,
        expression: &Expression,
        label: impl FnOnce(&mut Self) -> Option<Label>,
    ) -> Value {
        let inner = expression.get_inner_expression();
        let is_definition = inner.is_function() || matches!(inner, Expression::ClassExpression(_));
        let label = if is_definition { label(self) } else { None };
        match inner {
            Expression::FunctionExpression(function) => self.plain_function(function, label),
            Expression::ArrowFunctionExpression(arrow) => self.arrow_function(arrow, label),
            Expression::ClassExpression(class) => self.class(class, label),
            _ => self.expression(expression),
        }
    }

    pub(super) fn label(&mut self, name: &str, span: Span) -> Label {
        Label { name: self.name(name), span }
    }

    /// Chooses between a definition's own name and the one that its context gives, by which callers know it.
    pub(super) fn best_label(&mut self, own: Option<&BindingIdentifier>, context: Option<Label>) -> Option<Label> {
        let Some(own) = own else { return context };
        let context = context.filter(|label| !matches!(label.name.as_str(), "module.exports" | "default"));
        Some(Label { name: context.map_or_else(|| self.name(&own.name), |label| label.name), span: own.span })
    }

    /// `Parser.next`, for a member of a class.
    pub(super) fn member_label(&mut self, class: Option<Label>, key: Key, span: Span) -> Option<Label> {
        let member = Label::of_key(key, span)?;
        Some(class.map_or(member, |class| self.label(&format!("{}.{}", class.name, member.name), span)))
    }

    /// The key of the target, after the last word before it that says something.
    pub(super) fn target_label(&mut self, target: &AssignmentTarget) -> Option<Label> {
        if let AssignmentTarget::AssignmentTargetIdentifier(identifier) = target {
            return Some(self.label(&identifier.name, identifier.span));
        }
        let member = target.as_member_expression()?;
        if let MemberExpression::PrivateFieldExpression(member) = member {
            return Some(self.label(&format!("#{}", member.field.name), member.field.span));
        }
        let (span, key) = member.static_property_info()?;
        Some(match last_word(member.object()) {
            Some(owner) => self.label(&format!("{owner}.{key}"), span),
            None => self.label(key, span),
        })
    }

    /// The word or sign with which `span` starts.
    pub(super) fn first_token(&self, span: Span) -> Span {
        let text = self.source.slice(span);
        let word = text.find(|character: char| !oxc_syntax::identifier::is_identifier_part(character));
        let sign = text.chars().next().map_or(0, char::len_utf8);
        Span::sized(span.start, word.unwrap_or(text.len()).max(sign) as u32)
    }
}

fn last_word<'e>(expression: &'e Expression) -> Option<&'e str> {
    match expression.get_inner_expression() {
        Expression::Identifier(identifier) => Some(identifier.name.as_str()),
        Expression::StaticMemberExpression(member) if member.property.name == "prototype" => last_word(&member.object),
        Expression::StaticMemberExpression(member) => Some(member.property.name.as_str()),
        _ => None,
    }
}
