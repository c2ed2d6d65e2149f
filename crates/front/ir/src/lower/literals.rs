//! Literals and property keys.

use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, BigIntLiteral, Expression, ObjectExpression, ObjectProperty,
    ObjectPropertyKind, PropertyKey, PropertyKind, RegExpLiteral, SpreadElement, TemplateLiteral,
};
use oxc_span::GetSpan;

use super::Lowerer;
use super::functions::Member;
use super::naming::Label;
use crate::ssa::VariableId;
use crate::{Constant, Element, FunctionKind, Key, ModuleFormat, Name, Op, Role, Span, Value, Walk};

impl Lowerer<'_> {
    pub(super) fn text(&mut self, text: &str, has_lone_surrogates: bool, span: Span) -> Value {
        if has_lone_surrogates { self.constant(Constant::IllFormedString, span) } else { self.string(text, span) }
    }

    pub(super) fn big_int(&mut self, literal: &BigIntLiteral) -> Value {
        let digits = self.name(&literal.value);
        self.constant(Constant::BigInt(digits), literal.span)
    }

    pub(super) fn regular_expression(&mut self, literal: &RegExpLiteral) -> Value {
        let pattern = self.name(&literal.regex.pattern.text);
        let flags = self.name(&literal.regex.flags.to_inline_string());
        self.emit(Op::NewRegExp { pattern, flags }, literal.span)
    }

    pub(super) fn template(&mut self, template: &TemplateLiteral) -> Value {
        let mut parts = Vec::new();
        let mut expressions = template.expressions.iter();
        for quasi in &template.quasis {
            let text = quasi.value.cooked.as_deref().unwrap_or_default();
            if template.expressions.is_empty() {
                return self.text(text, quasi.lone_surrogates, template.span);
            }
            if !text.is_empty() {
                parts.push(self.text(text, quasi.lone_surrogates, quasi.span));
            }
            parts.extend(expressions.next().map(|expression| self.expression(expression)));
        }
        self.emit(Op::Template(parts.into()), template.span)
    }

    pub(super) fn array(&mut self, array: &ArrayExpression) -> Value {
        let element = |element: &ArrayExpressionElement| match element {
            ArrayExpressionElement::Elision(_) => Element::Hole,
            ArrayExpressionElement::SpreadElement(spread) => self.spread(spread),
            _ => Element::Single(self.expression(element.to_expression())),
        };
        let elements = array.elements.iter().map(element).collect();
        self.emit(Op::NewArray(elements), array.span)
    }

    pub(super) fn spread(&mut self, spread: &SpreadElement) -> Element {
        let source = self.expression(&spread.argument);
        Element::Spread(self.emit(Op::Iterate(source, Walk::Values), spread.argument.span()))
    }

    pub(super) fn object(&mut self, literal: &ObjectExpression) -> Value {
        let object = self.emit(Op::NewObject, literal.span);
        let has_methods = literal.properties.iter().filter_map(ObjectPropertyKind::as_property).any(is_method);
        let home = has_methods.then(|| self.keep("<home>", object, literal.span));
        for property in &literal.properties {
            match property {
                ObjectPropertyKind::ObjectProperty(property) => self.property(object, home, property),
                ObjectPropertyKind::SpreadProperty(spread) => {
                    self.copy_properties(object, &spread.argument, spread.span)
                }
            }
        }
        object
    }

    pub(super) fn copy_properties(&mut self, target: Value, source: &Expression, span: Span) {
        let source = self.expression(source);
        self.emit(Op::CopyProperties { target, source, except: Box::default() }, span);
    }

    fn property(&mut self, object: Value, home: Option<VariableId>, property: &ObjectProperty) {
        let key = self.property_key(&property.key);
        let label = Label::of_key(key, property.key.span());
        let (kind, role) = match property.kind {
            PropertyKind::Init => (FunctionKind::Method, Role::Field),
            PropertyKind::Get => (FunctionKind::Getter, Role::Getter),
            PropertyKind::Set => (FunctionKind::Setter, Role::Setter),
        };
        let value = match &property.value {
            Expression::FunctionExpression(function) if is_method(property) => {
                self.method(function, Member { kind, label, span: property.span, head: property.key.span(), home })
            }
            value => self.labeled_expression(value, |_| label),
        };
        self.observe(value, property.span);
        let sets_prototype = key == Key::Named(Name::PROTO)
            && !(property.computed || property.shorthand || is_method(property))
            && self.code.format != ModuleFormat::Json;
        let op = match sets_prototype {
            true => Op::SetPrototype { object, prototype: value },
            false => Op::Define { object, key, value, role },
        };
        self.emit(op, property.span);
    }

    pub(super) fn property_key(&mut self, key: &PropertyKey) -> Key {
        match key {
            PropertyKey::StaticIdentifier(identifier) => Key::Named(self.name(&identifier.name)),
            PropertyKey::PrivateIdentifier(identifier) => Key::Named(self.private_name(&identifier.name)),
            _ => self.computed_key(key.to_expression()),
        }
    }

    pub(super) fn computed_key(&mut self, expression: &Expression) -> Key {
        let value = self.expression(expression);
        self.key_of(value)
    }

    pub(super) fn key_of(&mut self, value: Value) -> Key {
        Key::Named(match self.draft().as_constant(value) {
            Some(Constant::String(name) | Constant::BigInt(name)) => name,
            Some(Constant::Number(number)) => self.name(ryu_js::Buffer::new().format(number)),
            Some(Constant::Boolean(true)) => self.name("true"),
            Some(Constant::Boolean(false)) => self.name("false"),
            Some(Constant::Null) => self.name("null"),
            Some(Constant::Undefined) => self.name("undefined"),
            Some(Constant::IllFormedString) | None => return Key::Computed(value),
        })
    }
}

fn is_method(property: &ObjectProperty) -> bool {
    property.method || property.kind.is_accessor()
}
