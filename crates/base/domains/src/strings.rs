//! The string domains of Madsen and Andreasen, "String Analysis for Dynamic Field Access", and the choice among them.
//!
//! Lengths and characters are UTF-16 units. No domain has a bottom: an element stands for at least one string.

mod buckets;
mod character_inclusion;
mod characters;
mod hybrid;
mod index_predicate;
mod length_hash;
mod length_interval;
mod number_strings;
mod positions;
mod prefix_suffix;
mod set;
mod sliding_index_predicate;
mod string_hash;
mod type_strings;

use std::str::FromStr;

/// The most constants that the set and hybrid domains keep apart.
pub(crate) const SET_CAPACITY: usize = 4;

/// Whether `left + right` is short enough to keep as a constant. Without a limit, repeated doubling fills the memory.
pub(crate) fn is_short_concatenation(left: &str, right: &str) -> bool {
    const LONGEST: usize = 200;
    left.encode_utf16().chain(right.encode_utf16()).nth(LONGEST).is_none()
}

/// What every string domain provides. All operations are monotone.
trait StringLattice: Sized {
    fn of(text: &str) -> Self;

    fn any() -> Self;

    /// Covers `String(n)` for every number `n`.
    fn any_number() -> Self {
        Self::any()
    }

    fn join(&self, other: &Self) -> Self;

    fn concat(&self, other: &Self) -> Self;

    fn may_equal(&self, other: &Self) -> bool;

    /// Holds exactly when joining `of(text)` would change nothing.
    fn may_be(&self, text: &str) -> bool {
        self.may_equal(&Self::of(text))
    }

    fn constants(&self) -> Option<Vec<&str>> {
        None
    }
}

/// Defines the run-time choice of a domain, and the dispatch to it.
macro_rules! string_domains {
    ($($(#[$attribute:meta])* $variant:ident($lattice:ty) = $name:literal,)*) => {
        /// A way to abstract strings.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum StringDomain {
            $($(#[$attribute])* $variant,)*
        }

        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        enum Element {
            $($variant($lattice),)*
        }

        impl StringDomain {
            pub const ALL: [Self; 13] = [$(Self::$variant),*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn of(self, text: &str) -> AbstractString {
                AbstractString(match self { $(Self::$variant => Element::$variant(<$lattice>::of(text)),)* })
            }

            pub fn any(self) -> AbstractString {
                AbstractString(match self { $(Self::$variant => Element::$variant(<$lattice>::any()),)* })
            }

            /// Covers `String(n)` for every number `n`.
            pub fn any_number(self) -> AbstractString {
                AbstractString(match self { $(Self::$variant => Element::$variant(<$lattice>::any_number()),)* })
            }
        }

        impl AbstractString {
            pub(crate) fn domain(&self) -> StringDomain {
                match self.0 { $(Element::$variant(_) => StringDomain::$variant,)* }
            }

            #[must_use]
            pub fn join(&self, other: &Self) -> Self {
                match (&self.0, &other.0) {
                    $((Element::$variant(a), Element::$variant(b)) => Self(Element::$variant(a.join(b))),)*
                    _ => self.domain().any(),
                }
            }

            #[must_use]
            pub fn concat(&self, other: &Self) -> Self {
                match (&self.0, &other.0) {
                    $((Element::$variant(a), Element::$variant(b)) => Self(Element::$variant(a.concat(b))),)*
                    _ => self.domain().any(),
                }
            }

            pub fn may_equal(&self, other: &Self) -> bool {
                match (&self.0, &other.0) {
                    $((Element::$variant(a), Element::$variant(b)) => a.may_equal(b),)*
                    _ => true,
                }
            }

            pub fn may_be(&self, text: &str) -> bool {
                match &self.0 { $(Element::$variant(element) => element.may_be(text),)* }
            }

            /// All the strings that this stands for, if the domain can list them.
            pub fn constants(&self) -> Option<Vec<&str>> {
                match &self.0 { $(Element::$variant(element) => element.constants(),)* }
            }
        }
    };
}

string_domains! {
    Constant(set::Set<1>) = "constant",
    Set(set::Set<SET_CAPACITY>) = "set",
    LengthInterval(length_interval::LengthInterval) = "length-interval",
    LengthHash(length_hash::LengthHash) = "length-hash",
    PrefixSuffix(prefix_suffix::PrefixSuffix<characters::OneCharacter>) = "prefix-suffix",
    CharacterInclusion(character_inclusion::CharacterInclusion) = "character-inclusion",
    IndexPredicate(index_predicate::IndexPredicate) = "index-predicate",
    SlidingIndexPredicate(sliding_index_predicate::SlidingIndexPredicate) = "sliding-index-predicate",
    PrefixSuffixInclusion(prefix_suffix::PrefixSuffix<characters::CharacterSet>) = "prefix-suffix-inclusion",
    StringHash(string_hash::StringHash) = "string-hash",
    NumberStrings(number_strings::NumberStrings) = "number-strings",
    TypeStrings(type_strings::TypeStrings) = "type-strings",
    #[default]
    Hybrid(hybrid::Hybrid) = "hybrid",
}

/// A set of strings in one domain. Elements of different domains know nothing of each other, and combine to any string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AbstractString(Element);

impl AbstractString {
    pub fn is_any(&self) -> bool {
        *self == self.domain().any()
    }
}

impl StringDomain {
    /// How many constants stay apart when they are joined.
    pub(crate) fn capacity(self) -> usize {
        if matches!(self, Self::Set | Self::Hybrid) { SET_CAPACITY } else { 1 }
    }
}

/// A name that no [`StringDomain`] has.
#[derive(Debug, thiserror::Error)]
#[error(
    "unknown string domain `{0}`; choose one of {names}",
    names = StringDomain::ALL.map(StringDomain::name).join(", ")
)]
pub struct UnknownStringDomain(String);

impl FromStr for StringDomain {
    type Err = UnknownStringDomain;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::ALL.into_iter().find(|domain| domain.name() == name).ok_or_else(|| UnknownStringDomain(name.to_owned()))
    }
}
