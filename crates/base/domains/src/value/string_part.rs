//! The strings of a value. Constants stay interned for as long as the domain would keep them apart.

use std::slice;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::Text;
use crate::strings::{SET_CAPACITY, is_short_concatenation};
use crate::{AbstractString, StringDomain};

type Constants<T> = SmallVec<[T; SET_CAPACITY]>;

/// Each set has one form: the first variant that fits it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum StringPart<T> {
    None,
    /// The empty string has no domain, since it is also the falsy part of `Any`, which has none to pass on.
    Empty,
    One(T, StringDomain),
    /// A few constants, sorted by their text.
    Few(Arc<Constants<T>>, StringDomain),
    Any,
    Many(Arc<AbstractString>),
}

impl<T: Text> StringPart<T> {
    pub fn constant(text: T, domain: StringDomain) -> Self {
        if text.as_str().is_empty() { Self::Empty } else { Self::One(text, domain) }
    }

    pub fn abstracted(strings: AbstractString) -> Self {
        if strings.is_any() { Self::Any } else { Self::Many(Arc::new(strings)) }
    }

    fn from_constants(mut texts: Constants<T>, domain: StringDomain) -> Self {
        texts.sort_unstable_by_key(|text| text.as_str());
        texts.dedup();
        match *texts {
            [] => Self::None,
            [text] => Self::constant(text, domain),
            _ if texts.len() <= domain.capacity() => Self::Few(Arc::new(texts), domain),
            _ => Self::abstracted(abstract_all(texts.iter().map(|text| text.as_str()), domain)),
        }
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }

    pub fn is_single(&self) -> bool {
        matches!(self, Self::Empty | Self::One(..))
    }

    pub fn exact(&self) -> Option<T> {
        match self {
            Self::Empty => Some(T::new("")),
            Self::One(text, _) => Some(*text),
            _ => None,
        }
    }

    pub fn constants(&self) -> Option<Constants<T>> {
        match self {
            Self::None => Some(Constants::new()),
            Self::Empty | Self::One(..) => Some(smallvec![self.exact()?]),
            Self::Few(texts, _) => Some(Constants::from_slice(texts)),
            Self::Any => None,
            Self::Many(strings) => Some(strings.constants()?.into_iter().map(T::new).collect()),
        }
    }

    /// The members, unless they have been abstracted.
    pub fn listed(&self) -> Option<impl Iterator<Item = &'static str> + Clone> {
        let texts: &[T] = match self {
            Self::None | Self::Empty => &[],
            Self::One(text, _) => slice::from_ref(text),
            Self::Few(texts, _) => texts,
            Self::Any | Self::Many(_) => return None,
        };
        Some(texts.iter().map(|text| text.as_str()).chain(matches!(self, Self::Empty).then_some("")))
    }

    pub fn may_be(&self, text: &str) -> bool {
        match self {
            Self::Many(strings) => strings.may_be(text),
            _ => self.listed().is_none_or(|mut texts| texts.any(|own| own == text)),
        }
    }

    pub fn may_equal(&self, other: &Self) -> bool {
        match (self, other, self.listed(), other.listed()) {
            (_, _, Some(mut texts), _) => texts.any(|text| other.may_be(text)),
            (_, _, _, Some(mut texts)) => texts.any(|text| self.may_be(text)),
            (Self::Many(a), Self::Many(b), ..) => a.may_equal(b),
            _ => true,
        }
    }

    #[inline]
    pub fn join_with(&mut self, other: &Self) -> bool {
        !other.is_none() && self != other && self.join_with_different(other)
    }

    fn join_with_different(&mut self, other: &Self) -> bool {
        if matches!(self, Self::Any) || other.listed().is_some_and(|mut texts| texts.all(|text| self.may_be(text))) {
            return false;
        }
        let joined = match (&*self, other, self.domain().or(other.domain())) {
            (Self::None, ..) => other.clone(),
            (_, Self::Any, _) | (.., None) => Self::Any,
            (Self::Many(_), _, Some(domain)) | (_, Self::Many(_), Some(domain)) => {
                let strings = self.abstraction(domain).join(&other.abstraction(domain));
                if matches!(self, Self::Many(own) if **own == strings) {
                    return false;
                }
                Self::abstracted(strings)
            }
            (.., Some(domain)) => {
                Self::from_constants(self.constants().into_iter().chain(other.constants()).flatten().collect(), domain)
            }
        };
        *self = joined;
        true
    }

    pub fn concat(&self, other: &Self, domain: StringDomain) -> Self {
        if self.is_none() || other.is_none() {
            return Self::None;
        }
        if let Some((lefts, rights)) = self.listed().zip(other.listed()) {
            let pairs = lefts.flat_map(|left| rights.clone().map(move |right| (left, right)));
            if pairs.clone().all(|(left, right)| is_short_concatenation(left, right)) {
                let mut texts: Vec<String> = pairs.map(|(left, right)| [left, right].concat()).collect();
                texts.sort_unstable();
                texts.dedup();
                // Interned strings live for ever, so only those that stay constants are interned.
                return if texts.len() <= domain.capacity() {
                    Self::from_constants(texts.iter().map(|text| T::new(text)).collect(), domain)
                } else {
                    Self::abstracted(abstract_all(texts.iter().map(String::as_str), domain))
                };
            }
        }
        Self::abstracted(self.abstraction(domain).concat(&other.abstraction(domain)))
    }

    /// Drops the constants that fail the test. Abstracted strings all stay.
    pub fn filter(&self, keep: impl Fn(&str) -> bool) -> Self {
        match self {
            Self::Empty if !keep("") => Self::None,
            Self::One(text, _) if !keep(text.as_str()) => Self::None,
            Self::Few(texts, domain) if !texts.iter().all(|text| keep(text.as_str())) => {
                Self::from_constants(texts.iter().copied().filter(|text| keep(text.as_str())).collect(), *domain)
            }
            _ => self.clone(),
        }
    }

    /// The part that may equal a member of `other`.
    pub fn meet(&self, other: &Self) -> Self {
        if !self.may_equal(other) {
            Self::None
        } else if self.listed().is_none() && other.listed().is_some() {
            other.filter(|text| self.may_be(text))
        } else {
            self.filter(|text| other.may_be(text))
        }
    }

    fn domain(&self) -> Option<StringDomain> {
        match self {
            Self::One(_, domain) | Self::Few(_, domain) => Some(*domain),
            Self::Many(strings) => Some(strings.domain()),
            Self::None | Self::Empty | Self::Any => None,
        }
    }

    fn abstraction(&self, domain: StringDomain) -> AbstractString {
        match self {
            Self::Many(strings) => AbstractString::clone(strings),
            _ => self.listed().map_or_else(|| domain.any(), |texts| abstract_all(texts, domain)),
        }
    }
}

fn abstract_all<'a>(texts: impl Iterator<Item = &'a str>, domain: StringDomain) -> AbstractString {
    texts.map(|text| domain.of(text)).reduce(|a, b| a.join(&b)).unwrap_or_else(|| domain.any())
}
