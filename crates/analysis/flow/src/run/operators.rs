//! Unary and binary operators.

use pellucid_domains::{Arithmetic, Kinds, Number, ObjectId};
use pellucid_ir::{BinaryOp, Name, UnaryOp};
use smallvec::{SmallVec, smallvec};

use super::Run;
use super::heap::{Address, Key};
use crate::Value;

/// What `typeof` gives for each kind of primitive.
pub(super) const TYPE_NAMES: [(Kinds, &str); 7] = [
    (Kinds::UNDEFINED, "undefined"),
    (Kinds::NULL, "object"),
    (Kinds::BOOLEAN, "boolean"),
    (Kinds::NUMBER, "number"),
    (Kinds::BIGINT, "bigint"),
    (Kinds::STRING, "string"),
    (Kinds::SYMBOL, "symbol"),
];

pub(super) const VAGUE: Kinds = Kinds::UNKNOWN.union(Kinds::INEXACT);

fn negated(outcomes: Kinds) -> Kinds {
    if outcomes == Kinds::BOOLEAN || outcomes.is_empty() { outcomes } else { Kinds::BOOLEAN - outcomes }
}

impl Run<'_> {
    pub(super) fn unary(&self, operator: UnaryOp, value: &Value) -> Value {
        let number = |number: f64| Value::number(Number::Exact(number));
        let kinds = value.kinds();
        match operator {
            UnaryOp::Not => Value::of(negated(value.truthiness())),
            UnaryOp::IsNullish => Value::of(value.loose_equals(&Value::of(Kinds::NULL), |_| false)),
            UnaryOp::TypeOf if kinds.intersects(VAGUE) => Value::of(Kinds::STRING),
            UnaryOp::TypeOf => {
                let primitives = TYPE_NAMES.into_iter().filter(|&(of, _)| kinds.intersects(of)).map(|(_, name)| name);
                let objects =
                    value.objects().iter().map(|&object| if self.is_function(object) { "function" } else { "object" });
                let mut names: SmallVec<[&str; 4]> = primitives.chain(objects).collect();
                names.dedup();
                names.into_iter().fold(Value::default(), |mut all, name| {
                    all.join_with(&self.string(Name::new(name)));
                    all
                })
            }
            UnaryOp::Plus => value.only(!Kinds::BIGINT).arithmetic(Arithmetic::Multiply, &number(1.0)),
            UnaryOp::Negate => self.step(value, Arithmetic::Multiply, -1.0),
            UnaryOp::BitNot => self.step(value, Arithmetic::BitXor, -1.0),
            UnaryOp::ToNumeric => self.step(value, Arithmetic::Subtract, 0.0),
            UnaryOp::Increment => self.step(value, Arithmetic::Add, 1.0),
            UnaryOp::Decrement => self.step(value, Arithmetic::Subtract, 1.0),
        }
    }

    /// Arithmetic with a constant, under which a bigint stays one.
    fn step(&self, value: &Value, operator: Arithmetic, by: f64) -> Value {
        let numbers = value.only(!Kinds::BIGINT).arithmetic(operator, &Value::number(Number::Exact(by)));
        numbers.with(value.kinds() & Kinds::BIGINT)
    }

    pub(super) fn binary(&mut self, operator: BinaryOp, left: &Value, right: &Value) -> Value {
        let is_singleton = |object| self.is_singleton(object);
        let arithmetic = match operator {
            BinaryOp::Add => {
                let sum = left.add(right, self.world.options.strings);
                return if [left.kinds(), right.kinds()].contains(&Kinds::STRING) {
                    sum.only(Kinds::STRING)
                } else {
                    sum
                };
            }
            BinaryOp::Less => return Value::of(left.less_than(right, false)),
            BinaryOp::LessOrEqual => return Value::of(left.less_than(right, true)),
            BinaryOp::Greater => return Value::of(right.less_than(left, false)),
            BinaryOp::GreaterOrEqual => return Value::of(right.less_than(left, true)),
            BinaryOp::InstanceOf => return Value::of(self.instance_of(left, right)),
            BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::StrictEqual | BinaryOp::StrictNotEqual => {
                let mut outcomes = match operator {
                    BinaryOp::Equal | BinaryOp::NotEqual => left.loose_equals(right, is_singleton),
                    _ => left.strict_equals(right, is_singleton),
                };
                if self.may_alias(left, right) {
                    outcomes |= Kinds::TRUE;
                }
                let is_negated = matches!(operator, BinaryOp::NotEqual | BinaryOp::StrictNotEqual);
                return Value::of(if is_negated { negated(outcomes) } else { outcomes });
            }
            BinaryOp::Subtract => Arithmetic::Subtract,
            BinaryOp::Multiply => Arithmetic::Multiply,
            BinaryOp::Divide => Arithmetic::Divide,
            BinaryOp::Remainder => Arithmetic::Remainder,
            BinaryOp::Power => Arithmetic::Power,
            BinaryOp::ShiftLeft => Arithmetic::ShiftLeft,
            BinaryOp::ShiftRight => Arithmetic::ShiftRight,
            BinaryOp::ShiftRightUnsigned => Arithmetic::ShiftRightUnsigned,
            BinaryOp::BitAnd => Arithmetic::BitAnd,
            BinaryOp::BitOr => Arithmetic::BitOr,
            BinaryOp::BitXor => Arithmetic::BitXor,
        };
        left.arithmetic(arithmetic, right)
    }

    /// An ambient object may be another name for a local one that has escaped.
    pub(super) fn may_alias(&self, left: &Value, right: &Value) -> bool {
        let is_ambient = |value: &Value| value.objects().last().is_some_and(|&object| self.local(object).is_none());
        is_ambient(left) && !right.objects().is_empty() || is_ambient(right) && !left.objects().is_empty()
    }

    pub(super) fn instance_of(&mut self, value: &Value, constructor: &Value) -> Kinds {
        let mut outcomes = Kinds::empty();
        if value.kinds().intersects(VAGUE) {
            return Kinds::BOOLEAN;
        }
        if value.kinds() != Kinds::OBJECT {
            outcomes |= Kinds::FALSE;
        }
        value.objects().iter().fold(outcomes, |outcomes, &object| outcomes | self.is_instance(object, constructor))
    }

    pub(super) fn is_instance(&mut self, object: ObjectId, constructor: &Value) -> Kinds {
        let (&[function], false) = (constructor.objects(), constructor.kinds().contains(Kinds::UNKNOWN)) else {
            return Kinds::BOOLEAN;
        };
        let wanted = self.prototype_property(function);
        let is_builtin = |run: &Self, object| run.builtin_shape(object).is_some_and(|shape| shape.is_complete);
        let (mut outcomes, mut chain, mut next): (Kinds, SmallVec<[ObjectId; 4]>, usize) =
            (Kinds::empty(), smallvec![object], 0);
        while let Some(&link) = chain.get(next) {
            next += 1;
            if next > 1 && wanted.objects().contains(&link) {
                let is_certain = wanted.objects().len() == 1 && (self.is_singleton(link) || is_builtin(self, link));
                outcomes |= if is_certain { Kinds::TRUE } else { Kinds::BOOLEAN };
            } else if self.local(link).is_some() {
                let status = self.read(Address::Status(link));
                let prototypes = self.own(link, Key::Prototype);
                if self.is_volatile(&status) || prototypes.kinds().intersects(VAGUE) {
                    return Kinds::BOOLEAN;
                }
                if prototypes.kinds().intersects(Kinds::NULLISH) {
                    outcomes |= Kinds::FALSE;
                }
                let new: SmallVec<[ObjectId; 4]> =
                    prototypes.objects().iter().copied().filter(|link| !chain.contains(link)).collect();
                chain.extend(new);
            } else {
                // Above a built-in prototype there is only `Object.prototype`, which is no local object.
                let is_other = wanted.kinds() == Kinds::OBJECT
                    && wanted.objects().iter().all(|&wanted| self.local(wanted).is_some());
                outcomes |= if next > 1 && is_builtin(self, link) && is_other { Kinds::FALSE } else { Kinds::BOOLEAN };
            }
        }
        if outcomes.is_empty() { Kinds::BOOLEAN } else { outcomes }
    }
}
