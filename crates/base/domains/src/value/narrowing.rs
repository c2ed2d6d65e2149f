//! The part of a value that passes a test.

use super::{ObjectId, StringPart, Text, Value};
use crate::{Kinds, Number};

/// The kinds that always have a truthy member, and those that always have a falsy one.
const TRUTHY: Kinds = Kinds::TRUE.union(Kinds::BIGINT).union(Kinds::SYMBOL).union(Kinds::OBJECT).union(Kinds::OPEN);
const FALSY: Kinds = Kinds::FALSE.union(Kinds::BIGINT).union(Kinds::NULLISH).union(Kinds::OPEN);

impl<T: Text> Value<T> {
    /// The outcomes of ToBoolean.
    pub fn truthiness(&self) -> Kinds {
        let has_text = !matches!(self.strings, StringPart::None | StringPart::Empty);
        Kinds::outcomes(
            self.has(TRUTHY) || has_text || self.as_number().and_then(Number::truthy).is_some(),
            self.has(FALSY) || self.as_number().and_then(Number::falsy).is_some() || self.strings.may_be(""),
        )
    }

    #[must_use]
    pub fn truthy(&self) -> Self {
        let strings = self.strings.filter(|text| !text.is_empty());
        self.narrowed(TRUTHY, self.as_number().and_then(Number::truthy), strings)
    }

    #[must_use]
    pub fn falsy(&self) -> Self {
        self.narrowed(FALSY, self.as_number().and_then(Number::falsy), self.strings.meet(&StringPart::Empty))
    }

    /// The part that may be `===` a member of `other`. An unknown that equals a primitive is that primitive.
    #[must_use]
    pub fn meet_equal(&self, other: &Self) -> Self {
        if other.is_void() {
            return Self::default();
        }
        let mut met = if other.has(Kinds::OPEN) { self.only(!Kinds::ABSENT) } else { self.meet_known(other) };
        if self.has(Kinds::UNKNOWN) {
            let number = other.as_number().and_then(|number| Number::Any.meet_equal(number));
            met.join_with(&other.narrowed(Kinds::PRIMITIVE, number, other.strings.clone()));
            met.kinds |= Kinds::UNKNOWN.when(other.has(Kinds::OBJECT));
        }
        met
    }

    /// The part that may be `!==` a member of `other`. See [`Value::strict_equals`] for `is_singleton`.
    #[must_use]
    pub fn minus_equal(&self, other: &Self, is_singleton: impl Fn(ObjectId) -> bool) -> Self {
        if other.is_void() {
            return Self::default();
        }
        if !other.is_single(&is_singleton) {
            return self.only(!Kinds::ABSENT);
        }
        let mut removed = Kinds::ABSENT | (other.kinds & (Kinds::NULLISH | Kinds::BOOLEAN));
        removed |= Kinds::SYMBOL.when(other.symbol.is_some() && self.symbol == other.symbol);
        let number = self.as_number().filter(|own| other.as_number().is_none_or(|n| own.equals(n) != Kinds::TRUE));
        let mut rest = self.narrowed(!removed, number, self.strings.filter(|text| !other.strings.may_be(text)));
        rest.retain_objects(|id| !other.objects.contains(&id));
        rest
    }

    fn meet_known(&self, other: &Self) -> Self {
        let mut kinds = (other.kinds - Kinds::ABSENT) | Kinds::INEXACT;
        kinds.set(Kinds::SYMBOL, self.may_share_symbol(other));
        let number = self.as_number().zip(other.as_number()).and_then(|(a, b)| a.meet_equal(b));
        let mut met = self.narrowed(kinds, number, self.strings.meet(&other.strings));
        met.symbol = if met.has(Kinds::SYMBOL) { met.symbol.or(other.symbol) } else { None };
        met.retain_objects(|id| other.objects.binary_search(&id).is_ok());
        met
    }

    /// The members of `kinds`, with new number and string parts.
    fn narrowed(&self, kinds: Kinds, number: Option<Number>, strings: StringPart<T>) -> Self {
        let mut narrowed = self.only(kinds - Kinds::NUMBER - Kinds::STRING);
        narrowed.kinds |= Kinds::NUMBER.when(number.is_some()) | Kinds::STRING.when(!strings.is_none());
        narrowed.number = number.map(Into::into).unwrap_or_default();
        narrowed.strings = strings;
        narrowed
    }
}
