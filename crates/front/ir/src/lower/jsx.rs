//! JSX: an element is a call of its tag with a props object.

use oxc_ast::ast::{
    JSXAttribute, JSXAttributeItem, JSXAttributeValue, JSXChild, JSXElement, JSXElementName, JSXFragment,
    JSXMemberExpression, JSXMemberExpressionObject,
};
use oxc_span::GetSpan;

use super::Lowerer;
use super::calls::Callee;
use super::naming::Label;
use crate::{CallKind, Constant, Element, Key, Op, Span, Value, Walk};

impl Lowerer<'_> {
    pub(super) fn jsx_element(&mut self, element: &JSXElement) -> Value {
        let opening = &element.opening_element;
        let tag = Callee::without_receiver(self.jsx_tag(&opening.name), opening.name.span());
        let props = self.emit(Op::NewObject, opening.span);
        for attribute in &opening.attributes {
            match attribute {
                JSXAttributeItem::Attribute(attribute) => self.jsx_attribute(props, attribute),
                JSXAttributeItem::SpreadAttribute(spread) => self.copy_properties(props, &spread.argument, spread.span),
            }
        }
        self.jsx_call(tag, props, &element.children, element.span)
    }

    pub(super) fn jsx_fragment(&mut self, fragment: &JSXFragment) -> Value {
        let opening = fragment.opening_fragment.span;
        let tag = Callee::without_receiver(self.emit(Op::Unknown, opening), opening);
        let props = self.emit(Op::NewObject, opening);
        self.jsx_call(tag, props, &fragment.children, fragment.span)
    }

    fn jsx_call(&mut self, tag: Callee, props: Value, children: &[JSXChild], span: Span) -> Value {
        let children: Vec<_> = children.iter().filter_map(|child| self.jsx_child(child)).collect();
        let children = match children[..] {
            [] => None,
            [Element::Single(only)] => Some(only),
            _ => Some(self.emit(Op::NewArray(children.into()), span)),
        };
        if let Some(children) = children {
            let key = Key::Named(self.name("children"));
            self.define_field(props, key, children, span);
        }
        self.emit(tag.call(CallKind::Jsx, Box::new([Element::Single(props)]), span), span)
    }

    fn jsx_tag(&mut self, name: &JSXElementName) -> Value {
        match name {
            JSXElementName::Identifier(_) | JSXElementName::NamespacedName(_) => {
                self.string(self.source.slice(name.span()), name.span())
            }
            JSXElementName::IdentifierReference(identifier) => self.identifier(identifier),
            JSXElementName::MemberExpression(member) => self.jsx_member(member),
            JSXElementName::ThisExpression(this) => self.this(this.span),
        }
    }

    fn jsx_member(&mut self, member: &JSXMemberExpression) -> Value {
        let object = match &member.object {
            JSXMemberExpressionObject::IdentifierReference(identifier) => self.identifier(identifier),
            JSXMemberExpressionObject::MemberExpression(inner) => self.jsx_member(inner),
            JSXMemberExpressionObject::ThisExpression(this) => self.this(this.span),
        };
        self.get(object, &member.property.name, member.span)
    }

    fn jsx_attribute(&mut self, props: Value, attribute: &JSXAttribute) {
        let key = Key::Named(self.name(self.source.slice(attribute.name.span())));
        let value = match &attribute.value {
            None => self.constant(Constant::Boolean(true), attribute.span),
            Some(JSXAttributeValue::StringLiteral(literal)) => self.string(&literal.value, literal.span),
            Some(JSXAttributeValue::Element(element)) => self.jsx_element(element),
            Some(JSXAttributeValue::Fragment(fragment)) => self.jsx_fragment(fragment),
            Some(JSXAttributeValue::ExpressionContainer(container)) => match container.expression.as_expression() {
                Some(value) => self.labeled_expression(value, |_| Label::of_key(key, attribute.name.span())),
                None => self.constant(Constant::Undefined, container.span),
            },
        };
        self.define_field(props, key, value, attribute.span);
    }

    fn jsx_child(&mut self, child: &JSXChild) -> Option<Element> {
        Some(Element::Single(match child {
            JSXChild::Text(text) => self.string(&visible_text(&text.value)?, text.span),
            JSXChild::Element(element) => self.jsx_element(element),
            JSXChild::Fragment(fragment) => self.jsx_fragment(fragment),
            JSXChild::ExpressionContainer(container) => self.expression(container.expression.as_expression()?),
            JSXChild::Spread(spread) => {
                let source = self.expression(&spread.expression);
                return Some(Element::Spread(self.emit(Op::Iterate(source, Walk::Values), spread.expression.span())));
            }
        }))
    }
}

/// White space around a line break does not count, and the lines that remain are joined by spaces.
fn visible_text(text: &str) -> Option<String> {
    let mut lines: Vec<_> = text.split(['\n', '\r']).collect();
    for index in 1..lines.len() {
        lines[index - 1] = lines[index - 1].trim_ascii_end();
        lines[index] = lines[index].trim_ascii_start();
    }
    lines.retain(|line| !line.is_empty());
    (!lines.is_empty()).then(|| lines.join(" "))
}
