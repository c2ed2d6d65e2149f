//! What a branch shows about the value that it tests.

use pellucid_domains::Kinds;
use pellucid_ir::{Op, Test};

use super::heap::ObjectKind;
use super::operators::{TYPE_NAMES, VAGUE};
use super::{Place, Run};
use crate::Value;

impl Run<'_> {
    /// `None` if no value gets here. Bottom if only one that points-to has missed could.
    pub(super) fn narrow(&mut self, place: Place, value: &Value, test: Test, holds: bool) -> Option<Value> {
        let mut passing = match (test, holds) {
            (Test::Truthy, true) => value.truthy(),
            (Test::Truthy, false) => value.falsy().with(unset_if_inexact(value)),
            (Test::Nullish, true) => value.only(Kinds::NULLISH | VAGUE).with(unset_if_inexact(value)),
            (Test::Nullish, false) => value.only(!Kinds::NULLISH),
            (Test::StrictEquals(other), _) => {
                let other = self.value(place.at(other));
                if other.kinds().intersects(VAGUE) || self.may_alias(value, other) {
                    value.clone()
                } else if holds {
                    value.meet_equal(other).with(unset_if_inexact(value) & other.kinds())
                } else {
                    value.minus_equal(other, |object| self.is_singleton(object))
                }
            }
            (Test::TypeOf(name), _) => self.narrow_type(value, name.as_str(), holds),
            (Test::InstanceOf(constructor), _) => {
                let constructor = self.value(place.at(constructor)).clone();
                let outcome = if holds { Kinds::TRUE } else { Kinds::FALSE };
                let mut passing = if holds { value.only(Kinds::OBJECT | VAGUE) } else { value.clone() };
                passing.retain_objects(|object| self.is_instance(object, &constructor).contains(outcome));
                passing
            }
            (Test::Has(key), _) => {
                let (keys, outcome) = (self.keys_for(place, key), if holds { Kinds::TRUE } else { Kinds::FALSE });
                let mut passing = value.only(Kinds::OBJECT | VAGUE);
                passing.retain_objects(|object| self.has(place, &Value::object(object), &keys).contains(outcome));
                passing
            }
            (Test::Predicate(call), _) if self.calls_builtin(place.at(call), "Array.isArray") => {
                let mut passing = if holds { value.only(Kinds::OBJECT | VAGUE) } else { value.clone() };
                passing.retain_objects(|object| self.is_array(object).is_none_or(|is_array| is_array == holds));
                passing
            }
            (Test::Predicate(_), _) => value.clone(),
        };
        if passing.kinds() == Kinds::INEXACT {
            passing = Value::default();
        }
        (!passing.is_bottom() || value.kinds().contains(Kinds::INEXACT)).then_some(passing)
    }

    fn narrow_type(&self, value: &Value, name: &str, holds: bool) -> Value {
        let kinds =
            TYPE_NAMES.into_iter().filter(|&(_, of)| of == name).fold(Kinds::empty(), |all, (kinds, _)| all | kinds);
        let is_object_type = name == "function" || name == "object";
        let mut passing = match holds {
            // Whatever is unknown or missing has turned out to be a primitive of this type.
            true if !is_object_type && value.kinds().intersects(VAGUE) => return Value::of(kinds),
            true => value.only(kinds | Kinds::OBJECT | VAGUE),
            false => value.only(!kinds),
        };
        passing.retain_objects(|object| {
            let is_unsure = self.may_be_callable(object) != self.is_function(object);
            is_object_type && is_unsure || (is_object_type && self.is_function(object) == (name == "function")) == holds
        });
        passing
    }

    fn calls_builtin(&self, call: Place, path: &str) -> bool {
        let Op::Call(written) = self.op(call) else { return false };
        let &[callee] = self.value(call.at(written.callee)).objects() else { return false };
        self.builtin_shape(callee).is_some_and(|shape| shape.path == path)
    }

    /// `None` if it cannot be told.
    pub(super) fn is_array(&self, object: pellucid_domains::ObjectId) -> Option<bool> {
        match self.kind(object) {
            Some(ObjectKind::Instance(_)) => None,
            Some(kind) => Some(kind == ObjectKind::Array),
            None => match self.world.facts.kind(super::ambient::token(object)) {
                pellucid_points_to::Kind::Instance(_) => None,
                kind => Some(kind == pellucid_points_to::Kind::Array),
            },
        }
    }
}

/// What an inexact value leaves out is most often `undefined`: a field not yet set, an index out of range.
fn unset_if_inexact(value: &Value) -> Kinds {
    if value.kinds().contains(Kinds::INEXACT) { Kinds::UNDEFINED } else { Kinds::empty() }
}
