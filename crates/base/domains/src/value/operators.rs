//! Conversions, arithmetic and concatenation. An object may convert itself to any primitive.

use super::{StringPart, Text, Value};
use crate::{Arithmetic, Kinds, Number, StringDomain};

const ANY_PRIMITIVE: Kinds = Kinds::OBJECT.union(Kinds::UNKNOWN);

/// The kinds that have one member, with its number and its string.
const UNITS: [(Kinds, f64, &str); 4] = [
    (Kinds::UNDEFINED, f64::NAN, "undefined"),
    (Kinds::NULL, 0.0, "null"),
    (Kinds::TRUE, 1.0, "true"),
    (Kinds::FALSE, 0.0, "false"),
];

impl<T: Text> Value<T> {
    /// ToNumber, which throws on symbols and bigints. An inexact value gives any number.
    pub fn to_number(&self) -> Option<Number> {
        if self.has(Kinds::INEXACT) { Some(Number::Any) } else { self.numbers(Kinds::all()) }
    }

    /// ToString, which throws on symbols.
    #[must_use]
    pub fn to_text(&self, domain: StringDomain) -> Self {
        self.apply(self, || Self::from_strings(self.texts(domain)))
    }

    /// `self + other`
    #[must_use]
    pub fn add(&self, other: &Self, domain: StringDomain) -> Self {
        self.apply(other, || {
            let mut sum = self.calculate(Arithmetic::Add, other, !(Kinds::STRING | Kinds::UNKNOWN));
            if let Some(left) = self.primitive_strings() {
                sum.join_with(&Self::from_strings(left.concat(&other.texts(domain), domain)));
            }
            if let Some(right) = other.primitive_strings() {
                sum.join_with(&Self::from_strings(self.converted_texts(domain).concat(right, domain)));
            }
            // Only a string on the other side tells what an unknown adds up to.
            let undecided = (Kinds::PRIMITIVE - Kinds::STRING - Kinds::SYMBOL) | ANY_PRIMITIVE;
            let is_unknown = |a: &Self, b: &Self| a.has(Kinds::UNKNOWN) && b.has(undecided);
            sum.with(Kinds::UNKNOWN.when(is_unknown(self, other) || is_unknown(other, self)))
        })
    }

    /// `${self}${other}`
    #[must_use]
    pub fn concat(&self, other: &Self, domain: StringDomain) -> Self {
        self.apply(other, || Self::from_strings(self.texts(domain).concat(&other.texts(domain), domain)))
    }

    /// A numeric operator on numbers or bigints. Here [`Arithmetic::Add`] never concatenates.
    #[must_use]
    pub fn arithmetic(&self, op: Arithmetic, other: &Self) -> Self {
        self.apply(other, || self.calculate(op, other, Kinds::all()))
    }

    /// Adds the rules that all operators share: bottom gives bottom, and an inexact operand leaves only the kinds.
    fn apply(&self, other: &Self, operator: impl FnOnce() -> Self) -> Self {
        if self.is_void() || other.is_void() {
            Self::default()
        } else if (self.kinds | other.kinds).contains(Kinds::INEXACT) {
            Self::of(operator().kinds | Kinds::INEXACT)
        } else {
            operator()
        }
    }

    /// `op` on the members of these kinds.
    fn calculate(&self, op: Arithmetic, other: &Self, kinds: Kinds) -> Self {
        let number = self.numbers(kinds).zip(other.numbers(kinds)).map(|(a, b)| Number::binary(op, a, b));
        let bigints = kinds & (Kinds::BIGINT | ANY_PRIMITIVE);
        let is_bigint = self.has(bigints) && other.has(bigints) && op != Arithmetic::ShiftRightUnsigned;
        number.map(Self::number).unwrap_or_default().with(Kinds::BIGINT.when(is_bigint))
    }

    /// ToNumber of the members of these kinds.
    fn numbers(&self, kinds: Kinds) -> Option<Number> {
        let kinds = self.kinds & kinds;
        let texts = if kinds.contains(Kinds::STRING) { &self.strings } else { &StringPart::None };
        if kinds.intersects(ANY_PRIMITIVE) {
            return Some(Number::Any);
        }
        let Some(texts) = texts.listed() else {
            return Some(Number::Any);
        };
        let units = UNITS.iter().filter(|(kind, ..)| kinds.contains(*kind)).map(|(_, number, _)| *number);
        let own = if kinds.contains(Kinds::NUMBER) { self.as_number() } else { None };
        units.chain(texts.map(Number::parse)).map(Number::Exact).chain(own).reduce(Number::join)
    }

    /// The strings that ToPrimitive may give for the known members.
    fn primitive_strings(&self) -> Option<&StringPart<T>> {
        if self.has(Kinds::OBJECT) { Some(&StringPart::Any) } else { self.has(Kinds::STRING).then_some(&self.strings) }
    }

    fn texts(&self, domain: StringDomain) -> StringPart<T> {
        let mut texts = self.converted_texts(domain);
        texts.join_with(&self.strings);
        texts
    }

    /// ToString of the members that are not strings yet.
    fn converted_texts(&self, domain: StringDomain) -> StringPart<T> {
        if self.has(Kinds::BIGINT | ANY_PRIMITIVE) {
            return StringPart::Any;
        }
        let mut texts = match self.as_number() {
            None => StringPart::None,
            Some(Number::Exact(n)) => StringPart::constant(T::new(&Number::format(n)), domain),
            Some(_) => StringPart::abstracted(domain.any_number()),
        };
        for (.., text) in UNITS.iter().filter(|(kind, ..)| self.has(*kind)) {
            texts.join_with(&StringPart::constant(T::new(text), domain));
        }
        texts
    }
}
