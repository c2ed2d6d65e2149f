//! What a path condition can say about one value.

use pellucid_ir::{Constant, Name};

bitflags::bitflags! {
    /// A partition of all values that is just fine enough to decide truthiness, `== null` and `typeof`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Sorts: u16 {
        const UNDEFINED = 1;
        const NULL = 1 << 1;
        const FALSE = 1 << 2;
        const TRUE = 1 << 3;
        /// Zero and NaN.
        const ZERO = 1 << 4;
        const NONZERO = 1 << 5;
        const EMPTY_STRING = 1 << 6;
        const FILLED_STRING = 1 << 7;
        const ZERO_BIGINT = 1 << 8;
        const NONZERO_BIGINT = 1 << 9;
        const SYMBOL = 1 << 10;
        const OBJECT = 1 << 11;
        const FUNCTION = 1 << 12;

        const NULLISH = Self::UNDEFINED.bits() | Self::NULL.bits();
        const BOOLEAN = Self::FALSE.bits() | Self::TRUE.bits();
        const NUMBER = Self::ZERO.bits() | Self::NONZERO.bits();
        const STRING = Self::EMPTY_STRING.bits() | Self::FILLED_STRING.bits();
        const BIGINT = Self::ZERO_BIGINT.bits() | Self::NONZERO_BIGINT.bits();
        const FALSY = Self::NULLISH.bits()
            | Self::FALSE.bits()
            | Self::ZERO.bits()
            | Self::EMPTY_STRING.bits()
            | Self::ZERO_BIGINT.bits();
    }
}

impl Sorts {
    pub const TRUTHY: Sorts = Sorts::FALSY.complement();

    pub(super) fn of_truth(is_truthy: bool) -> Sorts {
        if is_truthy { Sorts::TRUTHY } else { Sorts::FALSY }
    }

    /// The values for which `typeof` gives `name`.
    pub fn of_type(name: &str) -> Sorts {
        match name {
            "undefined" => Sorts::UNDEFINED,
            "boolean" => Sorts::BOOLEAN,
            "number" => Sorts::NUMBER,
            "bigint" => Sorts::BIGINT,
            "string" => Sorts::STRING,
            "symbol" => Sorts::SYMBOL,
            "function" => Sorts::FUNCTION,
            "object" => Sorts::OBJECT | Sorts::NULL,
            _ => Sorts::empty(),
        }
    }
}

/// A constant that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Undefined,
    Null,
    Boolean(bool),
    /// The bits of a number other than NaN and negative zero.
    Number(u64),
    String(Name),
}

impl Literal {
    /// Gives `None` for the constants that equality does not treat as one value.
    pub fn of(constant: Constant) -> Option<Literal> {
        Some(match constant {
            Constant::Undefined => Literal::Undefined,
            Constant::Null => Literal::Null,
            Constant::Boolean(value) => Literal::Boolean(value),
            Constant::Number(number) if !number.is_nan() => Literal::Number((number + 0.0).to_bits()),
            Constant::String(text) => Literal::String(text),
            _ => return None,
        })
    }

    pub fn number(self) -> Option<f64> {
        if let Literal::Number(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn sort(self) -> Sorts {
        match self {
            Literal::Undefined => Sorts::UNDEFINED,
            Literal::Null => Sorts::NULL,
            Literal::Boolean(false) => Sorts::FALSE,
            Literal::Boolean(true) => Sorts::TRUE,
            Literal::Number(0) => Sorts::ZERO,
            Literal::Number(_) => Sorts::NONZERO,
            Literal::String(Name::EMPTY) => Sorts::EMPTY_STRING,
            Literal::String(_) => Sorts::FILLED_STRING,
        }
    }

    /// Whether no other value has its sort.
    fn is_alone(self) -> bool {
        !matches!(self.sort(), Sorts::ZERO | Sorts::NONZERO | Sorts::FILLED_STRING)
    }
}

/// One simple fact about a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constraint {
    Is(Sorts),
    Equals(Literal),
    Differs(Literal),
}

/// How a constraint stands to those that are already known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Entailed,
    Open,
    Contradicted,
}

impl Constraint {
    pub fn equals(literal: Literal) -> Constraint {
        if literal.is_alone() { Constraint::Is(literal.sort()) } else { Constraint::Equals(literal) }
    }

    pub fn when(self, holds: bool) -> Constraint {
        match self {
            _ if holds => self,
            Constraint::Is(sorts) => Constraint::Is(!sorts),
            Constraint::Equals(literal) => Constraint::Differs(literal),
            Constraint::Differs(literal) => Constraint::Equals(literal),
        }
    }

    pub fn sorts(self) -> Sorts {
        match self {
            Constraint::Is(sorts) => sorts,
            Constraint::Equals(literal) => literal.sort(),
            Constraint::Differs(_) => Sorts::all(),
        }
    }

    /// The `known` constraints must be consistent.
    pub fn given(self, known: impl IntoIterator<Item = Constraint>) -> Verdict {
        let mut sorts = Sorts::all();
        for other in known {
            match (other, self) {
                _ if other == self => return Verdict::Entailed,
                _ if other == self.when(false) => return Verdict::Contradicted,
                (Constraint::Equals(_), Constraint::Equals(_)) => return Verdict::Contradicted,
                (Constraint::Equals(_), Constraint::Differs(_)) => return Verdict::Entailed,
                _ => sorts &= other.sorts(),
            }
        }
        match self {
            _ if !sorts.intersects(self.sorts()) => Verdict::Contradicted,
            Constraint::Is(wanted) if wanted.contains(sorts) => Verdict::Entailed,
            Constraint::Differs(literal) if !sorts.intersects(literal.sort()) => Verdict::Entailed,
            _ => Verdict::Open,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The universe has a value of each sort, and more numbers and strings than a list of constraints can rule out.
    #[test]
    fn verdicts_agree_with_trying_every_value() {
        let numbers = [0.0, 1.0, 2.0].map(|number: f64| Literal::Number(number.to_bits()));
        let strings = ["", "a", "b"].map(|text| Literal::String(Name::new(text)));
        let others = [Literal::Undefined, Literal::Null, Literal::Boolean(true), Literal::Boolean(false)];
        let literals: Vec<Literal> = numbers.into_iter().chain(strings).chain(others).collect();
        let sorts = (0..13).map(|bit| Sorts::from_bits_truncate(1 << bit));
        let unnamed = sorts.filter(|&sort| literals.iter().all(|it| it.sort() != sort || !it.is_alone()));
        let named = literals.iter().map(|&literal| (literal.sort(), Some(literal)));
        let universe: Vec<(Sorts, Option<Literal>)> = named.chain(unnamed.map(|sort| (sort, None))).collect();
        let admits = |constraint: Constraint, (sort, literal): (Sorts, Option<Literal>)| match constraint {
            Constraint::Is(sorts) => sorts.contains(sort),
            Constraint::Equals(other) => literal == Some(other),
            Constraint::Differs(other) => literal != Some(other),
        };

        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let (mut known, mut values) = (Vec::new(), universe.clone());
            for _ in 0..6 {
                let next = if random.bool() {
                    Constraint::Is(Sorts::from_bits_truncate(random.u16(..) | random.u16(..)))
                } else {
                    Constraint::equals(literals[random.usize(..literals.len())]).when(random.u8(..4) == 0)
                };
                let passing: Vec<_> = values.iter().copied().filter(|&value| admits(next, value)).collect();
                let expected = match passing.len() {
                    0 => Verdict::Contradicted,
                    count if count == values.len() => Verdict::Entailed,
                    _ => Verdict::Open,
                };
                assert_eq!(next.given(known.iter().copied()), expected, "{next:?} after {known:?}");
                if !passing.is_empty() {
                    known.push(next);
                    values = passing;
                }
            }
        }
    }
}
