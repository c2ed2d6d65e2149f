//! Patterns and spreads, whose operands become facades.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::{Rewriter, TAPE};
use crate::rewrite::chains::FieldKind;
use crate::sites::quote;

/// What tells a facade about the pattern that takes it apart. `None` for a plain variable or field.
pub(in crate::rewrite) trait Shaped {
    fn shape(&self) -> Option<String>;
}

fn shape(is_array: bool, head: String, parts: impl Iterator<Item = Option<String>>) -> Option<String> {
    let parts: String = parts.map(|part| format!(",{}", part.as_deref().unwrap_or("0"))).collect();
    Some(format!("[{},{head}{}]", u8::from(is_array), parts.trim_end_matches(",0")))
}

fn array_shape<T: Shaped>(elements: &[Option<T>], rest: Option<&impl Shaped>) -> Option<String> {
    let position = if rest.is_some() { elements.len().to_string() } else { "-1".to_owned() };
    shape(true, position, elements.iter().map(|element| element.as_ref()?.shape()).chain(rest.map(Shaped::shape)))
}

impl Shaped for BindingPattern<'_> {
    fn shape(&self) -> Option<String> {
        match self {
            BindingPattern::BindingIdentifier(_) => None,
            BindingPattern::AssignmentPattern(pattern) => pattern.left.shape(),
            BindingPattern::ArrayPattern(array) => {
                array_shape(&array.elements, array.rest.as_ref().map(|rest| &rest.argument))
            }
            BindingPattern::ObjectPattern(object) => {
                let first = object.properties.first().and_then(|first| first.key.static_name());
                shape(
                    false,
                    quote(first.as_deref().unwrap_or("")),
                    object.properties.iter().map(|property| property.value.shape()),
                )
            }
        }
    }
}

impl Shaped for AssignmentTarget<'_> {
    fn shape(&self) -> Option<String> {
        match self {
            AssignmentTarget::ArrayAssignmentTarget(array) => {
                array_shape(&array.elements, array.rest.as_ref().map(|rest| &rest.target))
            }
            AssignmentTarget::ObjectAssignmentTarget(object) => {
                let first = object.properties.first().and_then(|first| match first {
                    AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(first) => {
                        Some(first.binding.name.as_str().into())
                    }
                    AssignmentTargetProperty::AssignmentTargetPropertyProperty(first) => first.name.static_name(),
                });
                let parts = object.properties.iter().map(|property| match property {
                    AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(_) => None,
                    AssignmentTargetProperty::AssignmentTargetPropertyProperty(property) => property.binding.shape(),
                });
                shape(false, quote(first.as_deref().unwrap_or("")), parts)
            }
            _ => None,
        }
    }
}

impl Shaped for AssignmentTargetMaybeDefault<'_> {
    fn shape(&self) -> Option<String> {
        match self {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(target) => target.binding.shape(),
            _ => self.as_assignment_target()?.shape(),
        }
    }
}

impl Shaped for ForStatementLeft<'_> {
    fn shape(&self) -> Option<String> {
        match self {
            ForStatementLeft::VariableDeclaration(declaration) => declaration.declarations.first()?.id.shape(),
            _ => self.as_assignment_target()?.shape(),
        }
    }
}

impl Rewriter<'_> {
    /// What goes before and after the value that `pattern` takes apart. `text` is quoted, and names it in an error.
    pub(super) fn around_facade(&self, pattern: &(impl Shaped + GetSpan), text: &str) -> Option<(String, String)> {
        if !self.is_taped() {
            return None;
        }
        let shape = pattern.shape()?;
        Some((self.operation_start("pattern", pattern.span().start), format!(",{shape},{text})")))
    }

    /// Writes the value that is assigned to `pattern`, which may also be a plain variable called `name`.
    pub(in crate::rewrite) fn assigned(
        &mut self,
        pattern: &(impl Shaped + GetSpan),
        value: &Expression,
        name: Option<&str>,
    ) {
        match self.around_facade(pattern, &self.quoted(value.span())) {
            Some((before, after)) => self.wrap(&before, value, &after),
            None => self.named(value, name),
        }
    }

    /// Whether it was an assignment to a pattern, and is written. Its own value is the operand, not the facade.
    pub(in crate::rewrite) fn taped_destructuring(
        &mut self,
        AssignmentExpression { span, left, right, .. }: &AssignmentExpression,
    ) -> bool {
        let Some((before, after)) = self.around_facade(left, &self.quoted(right.span())) else { return false };
        self.replace(*span, |this| {
            let whole = this.temporary();
            this.visit_assignment_target(left);
            this.wrap(&format!("{before}{whole}="), right, &after);
            this.out.put(format!(",{whole}"));
        });
        true
    }

    /// The engine would make the rest without a shadow, so the facade makes it, as one more part.
    pub(in crate::rewrite) fn rest_as_part(&mut self, rest: Span, is_of_object: bool) {
        if self.is_taped() {
            self.out.copy_to(rest.start);
            self.out.skip_to(rest.start + "...".len() as u32);
            self.out.put(if is_of_object { "__pellucid_rest:" } else { "" });
        }
    }

    /// What a pattern or a loop assigns to.
    pub(in crate::rewrite) fn taped_target(&mut self, target: &SimpleAssignmentTarget) {
        match (target, target.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(variable), _) if self.is_volatile(variable) => {
                self.variable_target(variable);
            }
            (_, Some(MemberExpression::PrivateFieldExpression(member))) => self.visit_expression(&member.object),
            (_, Some(member)) => self.target_facade(member.span(), |this, base, key| {
                let field = this.field(member);
                match field.kind {
                    FieldKind::Super => (format!("void 0,{},", field.key), format!("super[{key}]")),
                    _ => (format!("{},{},", field.base, field.key), format!("{base}[{key}]")),
                }
            }),
            _ => {}
        }
    }

    pub(in crate::rewrite) fn variable_target(&mut self, variable: &IdentifierReference) {
        self.target_facade(variable.span, |this, _, _| {
            ("void 0,void 0,".to_owned(), this.text(variable.span).to_owned())
        });
    }

    /// `evaluate` gives the base and the key, and the place to assign to in terms of the names that it gets for them.
    fn target_facade(&mut self, span: Span, evaluate: impl FnOnce(&mut Self, &str, &str) -> (String, String)) {
        let [base, key, value] = ["base", "key", "value"].map(|name| self.own_name(name));
        self.replace(span, |this| {
            let (operands, place) = evaluate(this, &base, &key);
            this.out.put(this.taped(
                "target",
                span.start,
                &operands,
                &format!("({base},{key},{value})=>{place}={value}"),
            ));
        });
        self.out.put(".value");
    }

    pub(in crate::rewrite) fn spread(&mut self, operand: &Expression, is_of_object: bool) {
        let at = operand.span().start;
        match is_of_object {
            _ if !self.is_taped() => self.visit_expression(operand),
            true => self.wrap(&self.operation_start("spread", at), operand, ")"),
            false => {
                self.wrap(&self.operation_start("iterate", at), operand, &format!(",{})", self.quoted(operand.span())))
            }
        }
    }

    /// What goes before and after the operand of `for in` (`keys`) or `for of` (`iterate`).
    pub(super) fn around_steps(&self, name: &str, left: &ForStatementLeft, right: Span) -> (String, String) {
        (
            self.operation_start(name, right.start),
            format!(",{},{})", self.quoted(right), left.shape().unwrap_or_default()),
        )
    }

    /// The array of a rest parameter.
    pub(super) fn born_array(&self, array: &str) -> String {
        format!("{TAPE}.array({array})")
    }
}
