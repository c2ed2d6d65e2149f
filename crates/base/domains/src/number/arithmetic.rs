//! JavaScript's numeric operators on abstract numbers.

use super::Number;

/// Every integer below this is a double.
const SAFE_INTEGERS: f64 = (1u64 << 53) as f64;

/// A binary operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    BitAnd,
    BitOr,
    BitXor,
}

impl Number {
    pub fn binary(op: Arithmetic, a: Self, b: Self) -> Self {
        match (a, b) {
            (Self::Exact(a), Self::Exact(b)) => on_constants(op, a, b),
            _ => on_sets(op, a, b),
        }
    }

    #[must_use]
    pub fn negate(self) -> Self {
        match self {
            Self::Exact(n) => Self::Exact(-n),
            Self::Natural | Self::NotNaN => Self::NotNaN,
            Self::Any => Self::Any,
        }
    }
}

fn on_constants(op: Arithmetic, a: f64, b: f64) -> Number {
    Number::Exact(match op {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => a / b,
        Arithmetic::Remainder => a % b,
        Arithmetic::Power => return power(a, b),
        Arithmetic::ShiftLeft => to_int32(a).wrapping_shl(to_uint32(b)).into(),
        Arithmetic::ShiftRight => to_int32(a).wrapping_shr(to_uint32(b)).into(),
        Arithmetic::ShiftRightUnsigned => to_uint32(a).wrapping_shr(to_uint32(b)).into(),
        Arithmetic::BitAnd => (to_int32(a) & to_int32(b)).into(),
        Arithmetic::BitOr => (to_int32(a) | to_int32(b)).into(),
        Arithmetic::BitXor => (to_int32(a) ^ to_int32(b)).into(),
    })
}

fn on_sets(op: Arithmetic, a: Number, b: Number) -> Number {
    use Arithmetic::*;
    let either = |test: fn(f64) -> bool| a.is_exactly(test) || b.is_exactly(test);
    let naturals = a.is_natural() && b.is_natural();
    match op {
        ShiftRightUnsigned => Number::Natural,
        BitAnd if either(|mask| to_int32(mask) >= 0) => Number::Natural,
        ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor => Number::NotNaN,
        Power if b.is_exactly(|n| n == 0.0) => Number::Exact(1.0),
        // `NaN ** 0` is 1.
        Power if a.may_be_nan() && !b.is_exactly(f64::is_nan) => Number::Any,
        _ if either(f64::is_nan) => Number::Exact(f64::NAN),
        _ if a.may_be_nan() || b.may_be_nan() => Number::Any,
        // Two large naturals may add up to infinity.
        Add if naturals && either(|n| n < SAFE_INTEGERS) => Number::Natural,
        Add | Subtract if a.is_finite() || b.is_finite() => Number::NotNaN,
        Multiply if a.is_finite() && b.is_finite() => Number::NotNaN,
        Multiply | Divide if either(|n| n.is_finite() && n != 0.0) => Number::NotNaN,
        Remainder if a.is_finite() && b.is_exactly(|n| n != 0.0) => {
            if naturals {
                Number::Natural
            } else {
                Number::NotNaN
            }
        }
        Power if naturals => Number::NotNaN,
        _ => Number::Any,
    }
}

/// The standard lets engines round powers as they like, so a result is a constant only where none has to round.
fn power(base: f64, exponent: f64) -> Number {
    if exponent.is_nan() || (base.abs() == 1.0 && exponent.is_infinite()) {
        return Number::Exact(f64::NAN);
    }
    let result = base.powf(exponent);
    let is_special = result.is_nan() || [base, exponent].iter().any(|n| *n == 0.0 || n.is_infinite());
    let is_small_integer = base.fract() == 0.0 && exponent > 0.0 && result.abs() < SAFE_INTEGERS;
    let is_unrounded = exponent.fract() == 0.0 && (is_small_integer || (base == 2.0 && result.is_normal()));
    if is_special || is_unrounded { Number::Exact(result) } else { Number::NotNaN }
}

fn to_uint32(n: f64) -> u32 {
    // The remainder of an infinity is NaN, which the cast turns into 0.
    n.trunc().rem_euclid((1u64 << 32) as f64) as u32
}

fn to_int32(n: f64) -> i32 {
    to_uint32(n).cast_signed()
}
