//! Unary, binary and assignment operators.

use oxc_ast::ast::{AssignmentExpression, BinaryExpression, Expression, UnaryExpression, UpdateExpression};
use oxc_span::GetSpan;
use oxc_syntax::operator::{BinaryOperator, LogicalOperator, UnaryOperator, UpdateOperator};

use super::Lowerer;
use super::conditions::is_truthy;
use super::patterns::Pattern;
use super::places::Place;
use crate::{BinaryOp, Constant, Op, Span, UnaryOp, Value};

impl Lowerer<'_> {
    pub(super) fn unary(&mut self, unary: &UnaryExpression) -> Value {
        let (argument, span) = (&unary.argument, unary.span);
        let op = match unary.operator {
            UnaryOperator::Delete => return self.delete_expression(argument, span),
            UnaryOperator::Void => {
                self.expression(argument);
                return self.constant(Constant::Undefined, span);
            }
            UnaryOperator::Typeof => UnaryOp::TypeOf,
            UnaryOperator::LogicalNot => UnaryOp::Not,
            UnaryOperator::UnaryNegation => UnaryOp::Negate,
            UnaryOperator::UnaryPlus => UnaryOp::Plus,
            UnaryOperator::BitwiseNot => UnaryOp::BitNot,
        };
        let operand = match self.place(argument) {
            Some(place) => self.load_or_probe(place, op == UnaryOp::TypeOf),
            None => self.expression(argument),
        };
        self.fold_unary(op, operand, span)
    }

    pub(super) fn fold_unary(&mut self, op: UnaryOp, operand: Value, span: Span) -> Value {
        let folded = match (op, self.draft().as_constant(operand)) {
            (UnaryOp::Not, Some(constant)) => Constant::Boolean(!is_truthy(constant)),
            (UnaryOp::Negate, Some(Constant::Number(number))) => Constant::Number(-number),
            (UnaryOp::Plus, Some(Constant::Number(number))) => Constant::Number(number),
            (UnaryOp::Increment, Some(Constant::Number(number))) => Constant::Number(number + 1.0),
            _ => return self.emit(Op::Unary(op, operand), span),
        };
        self.constant(folded, span)
    }

    fn delete_expression(&mut self, argument: &Expression, span: Span) -> Value {
        if let Some(place) = self.place(argument) {
            return self.delete(place);
        }
        if let Expression::ChainExpression(chain) = argument.get_inner_expression()
            && let Some(member) = chain.expression.member_expression()
        {
            let (deleted, skipped) = self.within_chain(span, |this| {
                let place = this.member_place(member);
                this.delete(place)
            });
            let skipped = self.draft().carrying(skipped, Constant::Boolean(true), span);
            return self.meet(skipped, deleted, span);
        }
        self.expression(argument);
        self.constant(Constant::Boolean(true), span)
    }

    pub(super) fn update(&mut self, update: &UpdateExpression) -> Value {
        let place = self.target_place(&update.argument);
        let old = self.load(place);
        let old = self.emit(Op::Unary(UnaryOp::ToNumeric, old), update.span);
        let op = if update.operator == UpdateOperator::Increment { UnaryOp::Increment } else { UnaryOp::Decrement };
        let new = self.emit(Op::Unary(op, old), update.span);
        let new = self.store(place, new);
        if update.prefix { new } else { old }
    }

    pub(super) fn binary(&mut self, binary: &BinaryExpression) -> Value {
        let left = self.expression(&binary.left);
        let right = self.expression(&binary.right);
        self.combine(binary.operator, left, right, binary.span)
    }

    fn combine(&mut self, operator: BinaryOperator, left: Value, right: Value, span: Span) -> Value {
        let op = match operator {
            BinaryOperator::In => {
                let key = self.key_of(left);
                return self.emit(Op::Has { object: right, key }, span);
            }
            BinaryOperator::Addition => BinaryOp::Add,
            BinaryOperator::Subtraction => BinaryOp::Subtract,
            BinaryOperator::Multiplication => BinaryOp::Multiply,
            BinaryOperator::Division => BinaryOp::Divide,
            BinaryOperator::Remainder => BinaryOp::Remainder,
            BinaryOperator::Exponential => BinaryOp::Power,
            BinaryOperator::ShiftLeft => BinaryOp::ShiftLeft,
            BinaryOperator::ShiftRight => BinaryOp::ShiftRight,
            BinaryOperator::ShiftRightZeroFill => BinaryOp::ShiftRightUnsigned,
            BinaryOperator::BitwiseAnd => BinaryOp::BitAnd,
            BinaryOperator::BitwiseOR => BinaryOp::BitOr,
            BinaryOperator::BitwiseXOR => BinaryOp::BitXor,
            BinaryOperator::LessThan => BinaryOp::Less,
            BinaryOperator::LessEqualThan => BinaryOp::LessOrEqual,
            BinaryOperator::GreaterThan => BinaryOp::Greater,
            BinaryOperator::GreaterEqualThan => BinaryOp::GreaterOrEqual,
            BinaryOperator::Equality => BinaryOp::Equal,
            BinaryOperator::Inequality => BinaryOp::NotEqual,
            BinaryOperator::StrictEquality => BinaryOp::StrictEqual,
            BinaryOperator::StrictInequality => BinaryOp::StrictNotEqual,
            BinaryOperator::Instanceof => BinaryOp::InstanceOf,
        };
        self.emit(Op::Binary(op, left, right), span)
    }

    pub(super) fn assignment(&mut self, assignment: &AssignmentExpression) -> Value {
        let Some(target) = assignment.left.as_simple_assignment_target() else {
            let value = self.expression(&assignment.right);
            self.bind(Pattern::Assignment(&assignment.left), None, |_| value);
            return value;
        };
        let place = self.target_place(target);
        if let Some(operator) = assignment.operator.to_logical_operator() {
            return self.logical_assignment(place, operator, assignment);
        }
        let Some(operator) = assignment.operator.to_binary_operator() else { return self.assign(place, assignment) };
        let old = self.load(place);
        let operand = self.expression(&assignment.right);
        let new = self.combine(operator, old, operand, assignment.span);
        self.store(place, new)
    }

    fn logical_assignment(
        &mut self,
        place: Place,
        operator: LogicalOperator,
        assignment: &AssignmentExpression,
    ) -> Value {
        let old = self.load(place);
        let keeps = match operator {
            LogicalOperator::Or => self.branch_on_truthy(old),
            LogicalOperator::And => self.branch_on_truthy(old).flipped(),
            LogicalOperator::Coalesce => self.branch_on_nullish(old, assignment.left.span()).flipped(),
        };
        self.draft().resume(keeps.no);
        let new = self.assign(place, assignment);
        self.meet(keeps.yes, new, assignment.span)
    }

    fn assign(&mut self, place: Place, assignment: &AssignmentExpression) -> Value {
        let value = self.labeled_expression(&assignment.right, |this| this.target_label(&assignment.left));
        self.store(place, value)
    }
}
