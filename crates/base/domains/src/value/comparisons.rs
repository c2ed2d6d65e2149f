//! The outcomes of `===`, `==`, `<` and `<=`.

use super::{ObjectId, Text, Value};
use crate::{Kinds, Number};

impl<T: Text> Value<T> {
    /// The outcomes of `self === other`. `is_singleton` says whether an id stands for one object or symbol.
    pub fn strict_equals(&self, other: &Self, is_singleton: impl Fn(ObjectId) -> bool) -> Kinds {
        self.foregone_outcomes(other).unwrap_or_else(|| {
            let may_hold = self.may_share_member(other);
            Kinds::outcomes(may_hold, !(may_hold && self.is_single(&is_singleton) && other.is_single(&is_singleton)))
        })
    }

    /// The outcomes of `self == other`.
    pub fn loose_equals(&self, other: &Self, is_singleton: impl Fn(ObjectId) -> bool) -> Kinds {
        self.compare_by_kind(other, |a, b| {
            let kinds = a.kinds | b.kinds;
            if kinds.intersects(Kinds::NULLISH) {
                Kinds::outcome(Kinds::NULLISH.contains(kinds))
            } else if a.kinds == b.kinds {
                a.strict_equals(b, &is_singleton)
            } else if kinds.contains(Kinds::OBJECT) {
                Kinds::BOOLEAN
            } else if kinds.contains(Kinds::SYMBOL) {
                Kinds::FALSE
            } else {
                a.to_number().zip(b.to_number()).map_or(Kinds::BOOLEAN, |(a, b)| a.equals(b))
            }
        })
    }

    /// The outcomes of `self < other`, or of `self <= other`.
    pub fn less_than(&self, other: &Self, or_equal: bool) -> Kinds {
        self.compare_by_kind(other, |a, b| match a.kinds | b.kinds {
            kinds if kinds.contains(Kinds::SYMBOL) => Kinds::empty(),
            kinds if kinds.contains(Kinds::OBJECT) => Kinds::BOOLEAN,
            Kinds::STRING => a.strings.listed().zip(b.strings.listed()).map_or(Kinds::BOOLEAN, |(lefts, rights)| {
                let orders = lefts.flat_map(|a| rights.clone().map(move |b| a.encode_utf16().cmp(b.encode_utf16())));
                orders.map(|order| Kinds::outcome(order.is_lt() || (or_equal && order.is_eq()))).collect()
            }),
            _ => a.to_number().zip(b.to_number()).map_or(Kinds::BOOLEAN, |(a, b)| a.less_than(b, or_equal)),
        })
    }

    /// Whether this is one concrete value.
    pub(super) fn is_single(&self, is_singleton: &impl Fn(ObjectId) -> bool) -> bool {
        match self.kinds - Kinds::ABSENT {
            Kinds::UNDEFINED | Kinds::NULL | Kinds::TRUE | Kinds::FALSE => true,
            Kinds::NUMBER => matches!(self.number.unpack(), Number::Exact(_)),
            Kinds::STRING => self.strings.is_single(),
            Kinds::SYMBOL => self.exact_symbol().is_some_and(is_singleton),
            Kinds::OBJECT => matches!(*self.objects, [id] if is_singleton(id)),
            _ => false,
        }
    }

    pub(super) fn may_share_symbol(&self, other: &Self) -> bool {
        (self.kinds & other.kinds).contains(Kinds::SYMBOL) && self.symbol.zip(other.symbol).is_none_or(|(a, b)| a == b)
    }

    fn may_share_member(&self, other: &Self) -> bool {
        self.has(other.kinds & (Kinds::NULLISH | Kinds::BOOLEAN | Kinds::BIGINT))
            || self.as_number().zip(other.as_number()).is_some_and(|(a, b)| a.equals(b).contains(Kinds::TRUE))
            || self.strings.may_equal(&other.strings)
            || self.may_share_symbol(other)
            || self.objects.iter().any(|id| other.objects.binary_search(id).is_ok())
    }

    /// The outcomes of any comparison, where the known members do not matter.
    fn foregone_outcomes(&self, other: &Self) -> Option<Kinds> {
        if self.is_void() || other.is_void() {
            Some(Kinds::empty())
        } else {
            (self.kinds | other.kinds).intersects(Kinds::OPEN).then_some(Kinds::BOOLEAN)
        }
    }

    /// Gathers the outcomes of `compare` on each pair of parts that have one kind each.
    fn compare_by_kind(&self, other: &Self, compare: impl Fn(&Self, &Self) -> Kinds) -> Kinds {
        self.foregone_outcomes(other).unwrap_or_else(|| {
            self.parts().map(|a| other.parts().map(|b| compare(&a, &b)).collect::<Kinds>()).collect()
        })
    }

    fn parts(&self) -> impl Iterator<Item = Self> {
        (self.kinds - Kinds::ABSENT).iter().map(|kind| self.only(kind))
    }
}
