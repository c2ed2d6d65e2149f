//! The lattice of abstract values: a product of kinds, a number, strings, a symbol and objects.
//!
//! Every operation is monotone, and gives bottom for a bottom operand. Members on which an operator throws, such as
//! the symbols in a sum, add nothing to its result.

mod comparisons;
mod narrowing;
mod operators;
mod string_part;

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::num::NonZeroU32;

use smallvec::{SmallVec, smallvec};

use crate::number::PackedNumber;
use crate::{Kinds, Number, StringDomain};
use string_part::StringPart;

/// An interned string.
pub trait Text: Copy + Eq + Hash + Debug {
    /// May be slow. Joins and tests almost never call it.
    fn new(text: &str) -> Self;

    fn as_str(self) -> &'static str;
}

/// The client's number for the place and context where an object or a symbol is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

/// A set of JavaScript values. The default is bottom, the empty set.
///
/// A part whose kind is missing from `kinds` has its default, so equal sets have equal fields.
#[derive(PartialEq)]
pub struct Value<T: Text> {
    kinds: Kinds,
    number: PackedNumber,
    strings: StringPart<T>,
    /// One more than the id of the only symbol, if there is such a one.
    symbol: Option<NonZeroU32>,
    /// The objects that the value may be, in ascending order.
    objects: SmallVec<[ObjectId; 4]>,
}

impl<T: Text> Clone for Value<T> {
    fn clone(&self) -> Self {
        // A derived clone would copy the objects one by one.
        Self { strings: self.strings.clone(), objects: SmallVec::from_slice(&self.objects), ..*self }
    }
}

impl<T: Text> Default for Value<T> {
    fn default() -> Self {
        Self {
            kinds: Kinds::empty(),
            number: PackedNumber::default(),
            strings: StringPart::None,
            symbol: None,
            objects: SmallVec::new(),
        }
    }
}

impl<T: Text> Value<T> {
    /// Any value of these kinds, but no object.
    pub fn of(kinds: Kinds) -> Self {
        Self {
            kinds: kinds - Kinds::OBJECT,
            number: if kinds.contains(Kinds::NUMBER) { Number::Any.into() } else { PackedNumber::default() },
            strings: if kinds.contains(Kinds::STRING) { StringPart::Any } else { StringPart::None },
            ..Self::default()
        }
    }

    pub fn boolean(b: bool) -> Self {
        Self::of(Kinds::outcome(b))
    }

    pub fn number(number: Number) -> Self {
        Self { kinds: Kinds::NUMBER, number: number.into(), ..Self::default() }
    }

    /// A constant, which `domain` abstracts once it is joined with others.
    pub fn string(text: T, domain: StringDomain) -> Self {
        Self::from_strings(StringPart::constant(text, domain))
    }

    pub fn symbol(id: ObjectId) -> Self {
        Self { kinds: Kinds::SYMBOL, symbol: NonZeroU32::new(id.0.wrapping_add(1)), ..Self::default() }
    }

    pub fn object(id: ObjectId) -> Self {
        Self { kinds: Kinds::OBJECT, objects: smallvec![id], ..Self::default() }
    }

    pub fn objects_of(ids: impl IntoIterator<Item = ObjectId>) -> Self {
        let mut objects: SmallVec<_> = ids.into_iter().collect();
        objects.sort_unstable();
        objects.dedup();
        Self { kinds: Kinds::OBJECT.when(!objects.is_empty()), objects, ..Self::default() }
    }

    pub fn kinds(&self) -> Kinds {
        self.kinds
    }

    pub fn is_bottom(&self) -> bool {
        self.kinds.is_empty()
    }

    /// Adds the members of `other`, and says whether that changed anything.
    pub fn join_with(&mut self, other: &Self) -> bool {
        let before = (self.kinds, self.number, self.symbol, self.objects.len());
        if let Some(number) = other.as_number() {
            self.number = self.as_number().map_or(number, |own| own.join(number)).into();
        }
        if other.has(Kinds::SYMBOL) && self.symbol != other.symbol {
            self.symbol = if self.has(Kinds::SYMBOL) { None } else { other.symbol };
        }
        self.add_objects(&other.objects);
        self.kinds |= other.kinds;
        self.strings.join_with(&other.strings) || before != (self.kinds, self.number, self.symbol, self.objects.len())
    }

    /// The members of these kinds.
    #[must_use]
    pub fn only(&self, kinds: Kinds) -> Self {
        Self {
            kinds: self.kinds & kinds,
            number: if kinds.contains(Kinds::NUMBER) { self.number } else { PackedNumber::default() },
            strings: if kinds.contains(Kinds::STRING) { self.strings.clone() } else { StringPart::None },
            symbol: if kinds.contains(Kinds::SYMBOL) { self.symbol } else { None },
            objects: if kinds.contains(Kinds::OBJECT) { SmallVec::from_slice(&self.objects) } else { SmallVec::new() },
        }
    }

    /// The join with [`Value::of`] these kinds.
    #[must_use]
    pub fn with(mut self, kinds: Kinds) -> Self {
        self.join_with(&Self::of(kinds));
        self
    }

    pub fn retain_objects(&mut self, mut keep: impl FnMut(ObjectId) -> bool) {
        self.objects.retain(|id| keep(*id));
        self.kinds.set(Kinds::OBJECT, !self.objects.is_empty());
    }

    /// The objects that the value may be, in ascending order.
    pub fn objects(&self) -> &[ObjectId] {
        &self.objects
    }

    /// The numbers that the value may be, if it may be a number.
    pub fn as_number(&self) -> Option<Number> {
        self.has(Kinds::NUMBER).then(|| self.number.unpack())
    }

    /// The symbol part, if it is one known symbol.
    pub fn exact_symbol(&self) -> Option<ObjectId> {
        self.symbol.map(|successor| ObjectId(successor.get() - 1))
    }

    /// The string part, if it is one constant.
    pub fn exact_string(&self) -> Option<T> {
        self.strings.exact()
    }

    /// The string part, if it is a few constants or none.
    pub fn string_constants(&self) -> Option<SmallVec<[T; 4]>> {
        self.strings.constants()
    }

    /// Whether the string part may be `text`.
    pub fn may_be_string(&self, text: &str) -> bool {
        self.strings.may_be(text)
    }

    fn from_strings(strings: StringPart<T>) -> Self {
        Self { kinds: Kinds::STRING.when(!strings.is_none()), strings, ..Self::default() }
    }

    fn has(&self, kinds: Kinds) -> bool {
        self.kinds.intersects(kinds)
    }

    /// Whether nothing at all reaches an operator.
    fn is_void(&self) -> bool {
        !self.has(!Kinds::ABSENT)
    }

    fn add_objects(&mut self, ids: &[ObjectId]) {
        if ids.is_empty() || *self.objects == *ids {
            return;
        }
        // A few objects that join many are put in place. Otherwise one pass merges the two sorted lists.
        if ids.len() <= 4 {
            for id in ids {
                if let Err(at) = self.objects.binary_search(id) {
                    self.objects.insert(at, *id);
                }
            }
            return;
        }
        let (mut own, mut others) = (self.objects.as_slice(), ids);
        let mut merged = SmallVec::with_capacity(own.len().max(others.len()));
        while let (Some(&first), Some(&other)) = (own.first(), others.first()) {
            merged.push(first.min(other));
            (own, others) = (&own[usize::from(first <= other)..], &others[usize::from(other <= first)..]);
        }
        merged.extend_from_slice(own);
        merged.extend_from_slice(others);
        self.objects = merged;
    }
}

impl<T: Text> Debug for Value<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut members = f.debug_set();
        for (name, kind) in self.kinds.iter_names() {
            match kind {
                Kinds::NUMBER => members.entry(&format_args!("NUMBER {:?}", self.number.unpack())),
                Kinds::STRING => members.entry(&format_args!("STRING {:?}", self.strings)),
                Kinds::SYMBOL => members.entry(&format_args!("SYMBOL {:?}", self.exact_symbol())),
                Kinds::OBJECT => members.entries(&self.objects),
                _ => members.entry(&format_args!("{name}")),
            };
        }
        members.finish()
    }
}
