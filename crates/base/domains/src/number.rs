//! Abstract numbers: constants below the chain `Natural`, `NotNaN`, `Any`.

mod arithmetic;
mod text;

pub use arithmetic::Arithmetic;

use crate::Kinds;

/// A non-empty set of JavaScript numbers.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// One number. Here NaN equals itself, and -0 differs from 0.
    Exact(f64),
    /// Any integer from 0 up, without -0 and infinity.
    Natural,
    NotNaN,
    Any,
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        PackedNumber::from(*self) == PackedNumber::from(*other)
    }
}

impl Number {
    #[must_use]
    pub fn join(self, other: Self) -> Self {
        if self == other {
            self
        } else if self.is_natural() && other.is_natural() {
            Self::Natural
        } else if self.may_be_nan() || other.may_be_nan() {
            Self::Any
        } else {
            Self::NotNaN
        }
    }

    /// The outcomes of `self === other`.
    pub fn equals(self, other: Self) -> Kinds {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Kinds::outcome(a == b),
            // Adding 0 turns -0 into the 0 that it equals.
            (Self::Exact(n), set) | (set, Self::Exact(n)) => {
                Kinds::outcomes(!n.is_nan() && set.join(Self::Exact(n + 0.0)) == set, true)
            }
            _ => Kinds::BOOLEAN,
        }
    }

    /// The outcomes of `self < other`, or of `self <= other`.
    pub fn less_than(self, other: Self, or_equal: bool) -> Kinds {
        let less = |a: f64, b: f64| if or_equal { a <= b } else { a < b };
        let ((least, greatest), (other_least, other_greatest)) = (self.bounds(), other.bounds());
        let may_fail = self.may_be_nan() || other.may_be_nan() || !less(greatest, other_least);
        Kinds::outcomes(less(least, other_greatest), may_fail)
    }

    /// The part that may be `===` a member of `other`.
    pub(crate) fn meet_equal(self, other: Self) -> Option<Self> {
        self.equals(other).contains(Kinds::TRUE).then_some(match (self, other) {
            (Self::Exact(_), _) => self,
            (_, Self::Exact(n)) if n != 0.0 => other,
            (Self::Natural, Self::Exact(_)) => Self::Exact(0.0),
            (Self::Natural, _) => self,
            // Whatever equals 0 may be -0.
            _ => Self::NotNaN,
        })
    }

    pub(crate) fn truthy(self) -> Option<Self> {
        match self {
            Self::Exact(n) if n == 0.0 || n.is_nan() => None,
            Self::Any => Some(Self::NotNaN),
            _ => Some(self),
        }
    }

    pub(crate) fn falsy(self) -> Option<Self> {
        match self {
            Self::Exact(_) if self.truthy().is_some() => None,
            Self::Natural => Some(Self::Exact(0.0)),
            _ => Some(self),
        }
    }

    fn bounds(self) -> (f64, f64) {
        match self {
            Self::Exact(n) => (n, n),
            Self::Natural => (0.0, f64::MAX),
            Self::NotNaN | Self::Any => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn is_exactly(self, test: impl FnOnce(f64) -> bool) -> bool {
        matches!(self, Self::Exact(n) if test(n))
    }

    fn is_natural(self) -> bool {
        matches!(self, Self::Natural) || self.is_exactly(|n| n.is_sign_positive() && n.fract() == 0.0)
    }

    fn is_finite(self) -> bool {
        matches!(self, Self::Natural) || self.is_exactly(f64::is_finite)
    }

    fn may_be_nan(self) -> bool {
        matches!(self, Self::Any) || self.is_exactly(f64::is_nan)
    }
}

/// A [`Number`] in one word: the three sets take the bit patterns of spare NaNs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct PackedNumber(u64);

impl PackedNumber {
    const NAN: Self = Self(0x7ff8 << 48);
    const NATURAL: Self = Self(Self::NAN.0 + 1);
    const NOT_NAN: Self = Self(Self::NAN.0 + 2);
    const ANY: Self = Self(Self::NAN.0 + 3);

    pub(crate) fn unpack(self) -> Number {
        match self {
            Self::NATURAL => Number::Natural,
            Self::NOT_NAN => Number::NotNaN,
            Self::ANY => Number::Any,
            Self(bits) => Number::Exact(f64::from_bits(bits)),
        }
    }
}

impl From<Number> for PackedNumber {
    fn from(number: Number) -> Self {
        match number {
            Number::Exact(n) if n.is_nan() => Self::NAN,
            Number::Exact(n) => Self(n.to_bits()),
            Number::Natural => Self::NATURAL,
            Number::NotNaN => Self::NOT_NAN,
            Number::Any => Self::ANY,
        }
    }
}
