//! Conditions as control flow, and what each outcome shows about variables.
//!
//! Every path out of a condition carries the value of the expression, narrowed. `a && b || c` thus
//! has one shape whether an `if` tests it or a variable takes it; `prune` drops what goes unused.

use oxc_ast::ast::{ConditionalExpression, Expression, LogicalExpression};
use oxc_span::GetSpan;
use oxc_syntax::operator::{LogicalOperator, UnaryOperator};

use super::Lowerer;
use crate::ssa::{Draft, Fork, Paths};
use crate::{BinaryOp, CallKind, Constant, Element, Name, Op, Span, Test, UnaryOp, Value};

impl Lowerer<'_> {
    /// Splits on the truthiness of `expression`.
    pub(super) fn condition(&mut self, expression: &Expression) -> Fork {
        let expression = self.unwrap(expression);
        let mut fork = self.split(expression);
        // An operator of a condition gives no value unless someone asks for it.
        if self.is_probed(expression.span()) {
            fork.yes.add(fork.no);
            let value = self.draft().join(fork.yes, expression.span());
            self.observe(value, expression.span());
            fork = self.branch_on_truthy(value);
        }
        fork
    }

    fn split(&mut self, expression: &Expression) -> Fork {
        match expression {
            Expression::UnaryExpression(not) if not.operator == UnaryOperator::LogicalNot => {
                let Fork { yes, no } = self.condition(&not.argument).flipped();
                let yes = self.draft().carrying(yes, Constant::Boolean(true), not.span);
                Fork { yes, no: self.draft().carrying(no, Constant::Boolean(false), not.span) }
            }
            Expression::LogicalExpression(logical) => self.logical_condition(logical),
            Expression::ConditionalExpression(conditional) => self.conditional_condition(conditional),
            Expression::SequenceExpression(sequence)
                if let Some((last, others)) = sequence.expressions.split_last() =>
            {
                for other in others.iter() {
                    _ = self.expression(other);
                }
                self.condition(last)
            }
            Expression::ChainExpression(chain) => {
                let (value, skipped) = self.chain(chain);
                let mut fork = self.branch_on_truthy(value);
                fork.no.add(skipped);
                fork
            }
            expression => {
                let value = self.expression(expression);
                self.draft().start_test(expression.span());
                self.branch_on_truthy(value)
            }
        }
    }

    fn logical_condition(&mut self, logical: &LogicalExpression) -> Fork {
        let settles = self.left_settles(logical);
        let mut fork = match logical.operator {
            LogicalOperator::Or => Fork { yes: settles.yes, no: Paths::default() },
            LogicalOperator::And => Fork { yes: Paths::default(), no: settles.yes },
            LogicalOperator::Coalesce => {
                let value = self.draft().join(settles.yes, logical.left.span());
                self.branch_on_truthy(value)
            }
        };
        self.draft().resume(settles.no);
        fork.add(self.condition(&logical.right));
        fork
    }

    fn conditional_condition(&mut self, conditional: &ConditionalExpression) -> Fork {
        let test = self.condition(&conditional.test);
        self.draft().resume(test.yes);
        let mut fork = self.condition(&conditional.consequent);
        self.draft().resume(test.no);
        fork.add(self.condition(&conditional.alternate));
        fork
    }

    pub(super) fn logical(&mut self, logical: &LogicalExpression) -> Value {
        let settles = self.left_settles(logical);
        self.draft().resume(settles.no);
        let right = self.expression(&logical.right);
        self.meet(settles.yes, right, logical.span)
    }

    /// Whether the left operand is the result.
    fn left_settles(&mut self, logical: &LogicalExpression) -> Fork {
        match logical.operator {
            LogicalOperator::Or => self.condition(&logical.left),
            LogicalOperator::And => self.condition(&logical.left).flipped(),
            LogicalOperator::Coalesce => {
                let (value, skipped) = match self.unwrap(&logical.left) {
                    Expression::ChainExpression(chain) => self.chain(chain),
                    left => (self.expression(left), Paths::default()),
                };
                let mut nullish = self.branch_on_nullish(value, logical.left.span());
                nullish.yes.add(skipped);
                nullish.flipped()
            }
        }
    }

    pub(super) fn conditional(
        &mut self,
        conditional: &ConditionalExpression,
        mut arm: impl FnMut(&mut Self, &Expression) -> Value,
    ) -> Value {
        let test = self.condition(&conditional.test);
        self.draft().resume(test.yes);
        let consequent = arm(self, &conditional.consequent);
        let first = self.draft().leave_with(consequent);
        self.draft().resume(test.no);
        let alternate = arm(self, &conditional.alternate);
        self.meet(first, alternate, conditional.span)
    }

    /// Lowers `value ?? fallback`.
    pub(super) fn or_else(&mut self, value: Value, span: Span, fallback: impl FnOnce(&mut Self) -> Value) -> Value {
        let nullish = self.branch_on_nullish(value, span);
        self.draft().resume(nullish.yes);
        let fallback = fallback(self);
        self.meet(nullish.no, fallback, span)
    }

    pub(super) fn branch_on_nullish(&mut self, value: Value, span: Span) -> Fork {
        let is_nullish = self.emit(Op::Unary(UnaryOp::IsNullish, value), span);
        self.draft().branch_on_test(is_nullish, value, Test::Nullish)
    }

    /// Both paths carry `value`, narrowed.
    pub(super) fn branch_on_equal(&mut self, value: Value, other: Value, span: Span) -> Fork {
        let is_equal = self.emit(Op::Binary(BinaryOp::StrictEqual, value, other), span);
        self.draft().branch_on_test(is_equal, value, Test::StrictEquals(other))
    }

    pub(super) fn branch_on_truthy(&mut self, value: Value) -> Fork {
        let draft = &mut self.frame.draft;
        if let Some(constant) = draft.as_constant(value) {
            self.frame.literal_conditions += u32::from(draft.is_reachable());
            let taken = Fork { yes: draft.leave_with(value), no: Paths::default() };
            return if is_truthy(constant) { taken } else { taken.flipped() };
        }
        let fork = draft.branch_on_test(value, value, Test::Truthy);
        for Fact { subject, test, holds } in facts(draft, value).into_iter().flatten() {
            if draft.variable_of(subject).is_some() {
                draft.narrow(&fork, subject, test, holds);
            }
        }
        fork
    }
}

pub(super) fn is_truthy(constant: Constant) -> bool {
    match constant {
        Constant::Undefined | Constant::Null => false,
        Constant::Boolean(value) => value,
        Constant::Number(number) => number != 0.0 && !number.is_nan(),
        Constant::BigInt(digits) => digits.as_str() != "0",
        Constant::String(text) => text != Name::EMPTY,
        Constant::IllFormedString => true,
    }
}

/// A condition is truthy exactly when `test` gives `holds` for `subject`.
struct Fact {
    subject: Value,
    test: Test,
    holds: bool,
}

fn facts(draft: &Draft, condition: Value) -> [Option<Fact>; 2] {
    let only = |subject, test| [Some(Fact { subject, test, holds: true }), None];
    match draft.op(condition) {
        Some(&Op::Binary(BinaryOp::InstanceOf, subject, class)) => only(subject, Test::InstanceOf(class)),
        Some(&Op::Binary(op @ (BinaryOp::Less | BinaryOp::Greater), left, right)) => {
            // Minifiers write `typeof x > "u"` for `typeof x === "undefined"`.
            let fact = type_test(draft, left, right).filter(|(_, text)| text.as_str() == "u").map(|(subject, _)| {
                Fact { subject, test: Test::TypeOf(Name::new("undefined")), holds: op == BinaryOp::Greater }
            });
            [fact, None]
        }
        Some(&Op::Binary(op, left, right)) => [equality(draft, op, left, right), equality(draft, op, right, left)],
        Some(&Op::Has { object, key }) => only(object, Test::Has(key)),
        Some(Op::Call(call)) if let (CallKind::Plain, [Element::Single(first), ..]) = (call.kind, &*call.arguments) => {
            only(*first, Test::Predicate(condition))
        }
        _ => [None, None],
    }
}

/// What comparing with `other` shows about `side`.
fn equality(draft: &Draft, op: BinaryOp, side: Value, other: Value) -> Option<Fact> {
    let (is_strict, holds) = match op {
        BinaryOp::StrictEqual => (true, true),
        BinaryOp::StrictNotEqual => (true, false),
        BinaryOp::Equal => (false, true),
        BinaryOp::NotEqual => (false, false),
        _ => return None,
    };
    let (subject, test) = match (type_test(draft, side, other), draft.as_constant(other)) {
        (Some((subject, name)), _) => (subject, Test::TypeOf(name)),
        _ if is_strict => (side, Test::StrictEquals(other)),
        (_, Some(Constant::Null | Constant::Undefined)) => (side, Test::Nullish),
        _ => return None,
    };
    Some(Fact { subject, test, holds })
}

/// The `x` and the name, if the two sides are `typeof x` and a string.
pub(super) fn type_test(draft: &Draft, side: Value, other: Value) -> Option<(Value, Name)> {
    let Constant::String(name) = draft.as_constant(other)? else { return None };
    Some((draft.operand_of_typeof(side)?, name))
}
