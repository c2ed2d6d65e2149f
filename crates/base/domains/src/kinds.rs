//! The coarse view of a value: which kinds of member it has.

bitflags::bitflags! {
    /// A set of kinds. The outcomes of a test are a subset of [`Kinds::BOOLEAN`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Kinds: u16 {
        const UNDEFINED = 1;
        const NULL = 1 << 1;
        const TRUE = 1 << 2;
        const FALSE = 1 << 3;
        const NUMBER = 1 << 4;
        const BIGINT = 1 << 5;
        const STRING = 1 << 6;
        const SYMBOL = 1 << 7;
        const OBJECT = 1 << 8;
        /// Any value at all. It stands beside the known members and does not absorb them.
        const UNKNOWN = 1 << 9;
        /// A missing property or an unset slot. Operators ignore it.
        const ABSENT = 1 << 10;
        /// The value may have more members than it lists.
        const INEXACT = 1 << 11;

        const NULLISH = Self::UNDEFINED.bits() | Self::NULL.bits();
        const BOOLEAN = Self::TRUE.bits() | Self::FALSE.bits();
    }
}

impl Kinds {
    /// The kinds that leave the outcome of every test open.
    pub(crate) const OPEN: Self = Self::UNKNOWN.union(Self::INEXACT);
    pub(crate) const PRIMITIVE: Self = Self::NULLISH
        .union(Self::BOOLEAN)
        .union(Self::NUMBER)
        .union(Self::BIGINT)
        .union(Self::STRING)
        .union(Self::SYMBOL);

    pub(crate) fn outcomes(may_hold: bool, may_fail: bool) -> Self {
        Self::TRUE.when(may_hold) | Self::FALSE.when(may_fail)
    }

    pub(crate) fn outcome(holds: bool) -> Self {
        Self::outcomes(holds, !holds)
    }

    pub(crate) fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}
