//! Calls, `new` and tagged templates.

use oxc_ast::ast::{Argument, CallExpression, Expression, NewExpression, TaggedTemplateExpression, TemplateLiteral};
use oxc_span::GetSpan;

use super::Lowerer;
use crate::{Call, CallKind, Constant, Element, Key, Op, Span, Value};

/// What is about to be called.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    pub function: Value,
    pub this: Option<Value>,
    pub span: Span,
}

impl Callee {
    pub fn without_receiver(function: Value, span: Span) -> Callee {
        Callee { function, this: None, span }
    }

    pub fn call(self, kind: CallKind, arguments: Box<[Element]>, site: Span) -> Op {
        Op::Call(Box::new(Call {
            kind,
            callee: self.function,
            this: self.this,
            arguments,
            callee_span: self.span,
            site,
        }))
    }
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, call: &CallExpression) -> Value {
        let site = match call.callee {
            Expression::ParenthesizedExpression(_) | Expression::FunctionExpression(_) => call.span,
            _ => self.with_parentheses(call.span),
        };
        if let Expression::Super(keyword) = &call.callee {
            return self.super_call(keyword.span, call.span, site, |this| this.arguments(&call.arguments));
        }
        let mut callee = self.callee(&call.callee);
        if call.optional {
            callee.function = self.short_circuit(callee.function, callee.span);
        }
        let arguments = self.require_arguments(call).unwrap_or_else(|| self.arguments(&call.arguments));
        self.emit(callee.call(CallKind::Plain, arguments, site), call.span)
    }

    pub(super) fn construct(&mut self, new: &NewExpression) -> Value {
        let site = self.with_parentheses(new.span);
        let callee = Callee::without_receiver(self.expression(&new.callee), new.callee.span());
        let arguments = self.arguments(&new.arguments);
        self.emit(callee.call(CallKind::New, arguments, site), new.span)
    }

    pub(super) fn tagged_template(&mut self, tagged: &TaggedTemplateExpression) -> Value {
        let callee = self.callee(&tagged.tag);
        let mut arguments = vec![Element::Single(self.template_strings(&tagged.quasi))];
        arguments.extend(tagged.quasi.expressions.iter().map(|part| Element::Single(self.expression(part))));
        self.emit(callee.call(CallKind::Plain, arguments.into(), tagged.span), tagged.span)
    }

    fn template_strings(&mut self, template: &TemplateLiteral) -> Value {
        let (mut cooked, mut raw) = (Vec::new(), Vec::new());
        for quasi in &template.quasis {
            cooked.push(Element::Single(match &quasi.value.cooked {
                Some(text) => self.text(text, quasi.lone_surrogates, quasi.span),
                None => self.constant(Constant::Undefined, quasi.span),
            }));
            raw.push(Element::Single(self.string(&quasi.value.raw, quasi.span)));
        }
        let strings = self.emit(Op::NewArray(cooked.into()), template.span);
        let raw = self.emit(Op::NewArray(raw.into()), template.span);
        let key = Key::Named(self.name("raw"));
        self.define_field(strings, key, raw, template.span);
        strings
    }

    pub(super) fn callee(&mut self, expression: &Expression) -> Callee {
        let span = expression.span();
        if let Some(place) = self.place(expression) {
            return Callee { function: self.load(place), this: place.receiver(), span };
        }
        // `(a?.b)()` keeps its receiver.
        if let Expression::ChainExpression(chain) = expression.get_inner_expression()
            && let Some(member) = chain.expression.member_expression()
        {
            let receiver = self.temporary("<receiver>", span);
            let (function, skipped) = self.within_chain(span, |this| {
                let place = this.member_place(member);
                if let Some(object) = place.receiver() {
                    this.write(receiver, object, span);
                }
                this.load(place)
            });
            return Callee {
                function: self.meet(skipped, function, span),
                this: Some(self.read(receiver, span)),
                span,
            };
        }
        Callee::without_receiver(self.expression(expression), span)
    }

    fn arguments(&mut self, arguments: &[Argument]) -> Box<[Element]> {
        let element = |argument: &Argument| match argument {
            Argument::SpreadElement(spread) => self.spread(spread),
            _ => Element::Single(self.expression(argument.to_expression())),
        };
        arguments.iter().map(element).collect()
    }

    /// `span` with the parentheses directly around it, if any. Ask before lowering what is inside.
    fn with_parentheses(&self, span: Span) -> Span {
        self.parenthesized.filter(|&(inner, _)| inner == span).map_or(span, |(_, outer)| outer)
    }
}
