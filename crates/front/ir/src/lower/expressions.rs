//! Expressions: the dispatch, and the forms that need no file of their own.

use oxc_ast::ast::{ChainElement, ChainExpression, Expression, MemberExpression, YieldExpression};
use oxc_ast::match_member_expression;
use oxc_span::GetSpan;

use super::Lowerer;
use super::variables::Implicit;
use crate::ssa::Paths;
use crate::{Constant, Key, Op, Span, Value, Walk};

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Value {
        let expression = self.unwrap(expression);
        let span = expression.span();
        let value = match expression {
            Expression::BooleanLiteral(literal) => self.constant(Constant::Boolean(literal.value), span),
            Expression::NullLiteral(_) => self.constant(Constant::Null, span),
            Expression::NumericLiteral(literal) => self.constant(Constant::Number(literal.value), span),
            Expression::BigIntLiteral(literal) => self.big_int(literal),
            Expression::StringLiteral(literal) => self.text(&literal.value, literal.lone_surrogates, span),
            Expression::RegExpLiteral(literal) => self.regular_expression(literal),
            Expression::TemplateLiteral(template) => self.template(template),
            Expression::ArrayExpression(array) => self.array(array),
            Expression::ObjectExpression(object) => self.object(object),

            Expression::FunctionExpression(function) => return self.plain_function(function, None),
            Expression::ArrowFunctionExpression(arrow) => self.arrow_function(arrow, None),
            Expression::ClassExpression(class) => self.class(class, None),

            Expression::Identifier(identifier) => self.identifier(identifier),
            match_member_expression!(Expression) => self.member(expression.to_member_expression()),
            Expression::ThisExpression(_) => self.this(span),
            Expression::NewTarget(_) => self.read_implicit(Implicit::NewTarget, span),

            Expression::CallExpression(call) => self.call(call),
            Expression::NewExpression(new) => self.construct(new),
            Expression::TaggedTemplateExpression(tagged) => self.tagged_template(tagged),
            Expression::ImportExpression(import) => self.dynamic_import(import),
            Expression::ChainExpression(chain) => self.chain_value(chain),

            Expression::UnaryExpression(unary) => self.unary(unary),
            Expression::UpdateExpression(update) => self.excusing_writes(true, |this| this.update(update)),
            Expression::BinaryExpression(binary) => self.binary(binary),
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::LogicalExpression(logical) => self.logical(logical),
            Expression::ConditionalExpression(conditional) => self.conditional(conditional, Self::expression),
            Expression::PrivateInExpression(test) => {
                let object = self.expression(&test.right);
                let key = Key::Named(self.private_name(&test.left.name));
                self.emit(Op::Has { object, key }, span)
            }
            Expression::SequenceExpression(sequence) => {
                let last = sequence.expressions.iter().fold(None, |_, item| Some(self.expression(item)));
                last.unwrap_or_else(|| self.constant(Constant::Undefined, span))
            }
            Expression::AwaitExpression(wait) => {
                let value = self.expression(&wait.argument);
                self.emit(Op::Await(value), span)
            }
            Expression::YieldExpression(expression) => self.yield_expression(expression),

            Expression::JSXElement(element) => self.jsx_element(element),
            Expression::JSXFragment(fragment) => self.jsx_fragment(fragment),

            // Only a member or a call has `super`, and `unwrap` has removed the wrappers.
            Expression::ImportMeta(_)
            | Expression::V8IntrinsicExpression(_)
            | Expression::Super(_)
            | Expression::ParenthesizedExpression(_)
            | Expression::TSAsExpression(_)
            | Expression::TSSatisfiesExpression(_)
            | Expression::TSTypeAssertion(_)
            | Expression::TSNonNullExpression(_)
            | Expression::TSInstantiationExpression(_) => self.emit(Op::Unknown, span),
        };
        self.observe(value, span)
    }

    /// Lowers an expression that is there for what it does, so that a write is all that `a++` is good for.
    pub(super) fn effect(&mut self, expression: &Expression) -> Value {
        let Expression::UpdateExpression(update) = expression else { return self.expression(expression) };
        let value = self.update(update);
        self.observe(value, update.span)
    }

    /// Removes parentheses and type syntax, and remembers the parentheses for the sake of call sites.
    pub(super) fn unwrap<'e, 't>(&mut self, mut expression: &'e Expression<'t>) -> &'e Expression<'t> {
        loop {
            expression = match expression {
                Expression::ParenthesizedExpression(outer) => {
                    self.parenthesized = Some((outer.expression.span(), outer.span));
                    &outer.expression
                }
                Expression::TSAsExpression(outer) => &outer.expression,
                Expression::TSSatisfiesExpression(outer) => &outer.expression,
                Expression::TSTypeAssertion(outer) => &outer.expression,
                Expression::TSNonNullExpression(outer) => &outer.expression,
                Expression::TSInstantiationExpression(outer) => &outer.expression,
                _ => return expression,
            };
        }
    }

    pub(super) fn expression_or_undefined(&mut self, expression: Option<&Expression>, span: Span) -> Value {
        match expression {
            Some(expression) => self.expression(expression),
            None => self.constant(Constant::Undefined, span),
        }
    }

    fn member(&mut self, member: &MemberExpression) -> Value {
        let place = self.member_place(member);
        self.load(place)
    }

    /// The value of `paths`, or `value` if control comes from here.
    pub(super) fn meet(&mut self, mut paths: Paths, value: Value, span: Span) -> Value {
        paths.add(self.draft().leave_with(value));
        self.draft().join(paths, span)
    }

    fn chain_value(&mut self, chain: &ChainExpression) -> Value {
        let (value, skipped) = self.chain(chain);
        self.meet(skipped, value, chain.span)
    }

    /// The value of a chain that runs to its end, and the paths that skip it, which carry `undefined`.
    pub(super) fn chain(&mut self, chain: &ChainExpression) -> (Value, Paths) {
        self.within_chain(chain.span, |this| match &chain.expression {
            ChainElement::CallExpression(call) => this.call(call),
            ChainElement::TSNonNullExpression(cast) => this.expression(&cast.expression),
            member => this.member(member.to_member_expression()),
        })
    }

    pub(super) fn within_chain<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> (T, Paths) {
        let outer = std::mem::take(&mut self.short_circuits);
        let result = lower(self);
        let skipped = std::mem::replace(&mut self.short_circuits, outer);
        (result, self.draft().carrying(skipped, Constant::Undefined, span))
    }

    /// `value?.`: leaves the chain if it is nullish, and gives what else it may be.
    pub(super) fn short_circuit(&mut self, value: Value, span: Span) -> Value {
        let fork = self.branch_on_nullish(value, span);
        self.short_circuits.add(fork.yes);
        self.draft().join(fork.no, span)
    }

    fn yield_expression(&mut self, expression: &YieldExpression) -> Value {
        let span = expression.span;
        let operand = self.expression_or_undefined(expression.argument.as_ref(), span);
        if !expression.delegate {
            return self.yield_value(operand, span);
        }
        let kind = if self.function().is_async { Walk::AsyncValues } else { Walk::Values };
        let walk = self.emit(Op::Iterate(operand, kind), span);
        let head = self.draft().loop_head();
        let (item, done) = self.next_item(walk, span);
        self.yield_value(item, span);
        self.draft().jump_back(head);
        self.draft().resume(done);
        self.emit(Op::Unknown, span)
    }

    fn yield_value(&mut self, value: Value, span: Span) -> Value {
        let value = if self.function().is_async { self.emit(Op::Await(value), span) } else { value };
        self.emit(Op::Yield(value), span)
    }
}
