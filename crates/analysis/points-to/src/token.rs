//! Tokens: the abstract values that the analysis moves around.

use std::ops::{BitOr, Not};

/// An abstract value. The top bits give its [`Class`], so that a set keeps each class together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// One of the constants of [`Token`].
    Basic,
    /// A string whose text is known, or is known to name a property of some object.
    Text,
    Symbol,
    Function,
    Object,
}

impl Class {
    pub const COUNT: usize = 5;
}

const CLASS_SHIFT: u32 = 28;
const BASIC_TOKENS: u32 = 12;

impl Token {
    pub(crate) const UNDEFINED: Token = Token(0);
    pub(crate) const NULL: Token = Token(1);
    pub(crate) const BOOLEAN: Token = Token(2);
    pub(crate) const NUMBER: Token = Token(3);
    pub(crate) const BIGINT: Token = Token(4);
    pub(crate) const STRING: Token = Token(5);
    pub(crate) const SYMBOL: Token = Token(6);
    /// A value from code that we cannot see. The call graph makes guesses about it: as a key it
    /// reads every property, and as a callee it calls the functions that it is given.
    pub(crate) const UNKNOWN: Token = Token(7);
    /// A value that the analysis has lost track of. It silences findings and adds no call edges.
    pub(crate) const UNTRACKED: Token = Token(8);

    /// An argument of a function that nothing calls, or the result of what gives nothing. As far as we know no run has it, so it changes nothing that it touches.
    pub(crate) const IMAGINED: Token = Token(9);

    /// An argument from a caller outside the program. It belongs to that caller's context alone, until it
    /// is stored: then it becomes [`Token::KEPT`].
    pub(crate) const OUTSIDE: Token = Token(10);

    /// A value that outside code has left in the heap.
    pub(crate) const KEPT: Token = Token(11);

    /// A number that no other token has, and from which [`Token::from_raw`] gives it back.
    pub fn raw(self) -> u32 {
        self.0
    }

    pub fn from_raw(raw: u32) -> Token {
        Token(raw)
    }

    pub(crate) fn new(class: Class, index: usize) -> Token {
        Token((class as u32) << CLASS_SHIFT | index as u32)
    }

    pub(crate) fn class(self) -> Class {
        match self.0 >> CLASS_SHIFT {
            0 => Class::Basic,
            1 => Class::Text,
            2 => Class::Symbol,
            3 => Class::Function,
            _ => Class::Object,
        }
    }

    /// Its number within its class.
    pub(crate) fn index(self) -> usize {
        (self.0 & ((1 << CLASS_SHIFT) - 1)) as usize
    }

    pub(crate) fn is(self, kinds: Kinds) -> bool {
        kinds.0 & Kinds::of(self).0 != 0
    }
}

/// A filter on tokens: one bit for each basic token, and one for each other class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kinds(u32);

impl Kinds {
    pub const ALL: Kinds = Kinds(u32::MAX);
    pub const NULLISH: Kinds = Kinds::of(Token::UNDEFINED).or(Kinds::of(Token::NULL));
    /// Values of code that we cannot see.
    pub const FOREIGN: Kinds = Kinds::of(Token::UNKNOWN).or(Kinds::of(Token::OUTSIDE)).or(Kinds::of(Token::KEPT));
    pub const OPAQUE: Kinds = Kinds::FOREIGN.or(Kinds::of(Token::UNTRACKED)).or(Kinds::of(Token::IMAGINED));
    pub const STRINGS: Kinds = Kinds::of(Token::STRING).or(Kinds::class(Class::Text));
    pub const SYMBOLS: Kinds = Kinds::of(Token::SYMBOL).or(Kinds::class(Class::Symbol));
    pub const FUNCTIONS: Kinds = Kinds::class(Class::Function);
    /// Whatever has properties of its own.
    pub const HEAP: Kinds = Kinds::FUNCTIONS.or(Kinds::class(Class::Object));

    pub const fn of(token: Token) -> Kinds {
        let class = token.0 >> CLASS_SHIFT;
        Kinds(1 << if class == 0 { token.0 } else { BASIC_TOKENS + class })
    }

    pub const fn class(class: Class) -> Kinds {
        Kinds(1 << (BASIC_TOKENS + class as u32))
    }

    const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    /// Which of the 32 tokens from `first` on pass.
    pub fn mask(self, first: Token) -> u32 {
        match first.class() {
            Class::Basic => self.0,
            _ if first.is(self) => u32::MAX,
            _ => 0,
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        self.or(other)
    }
}

impl Not for Kinds {
    type Output = Kinds;

    fn not(self) -> Kinds {
        Kinds(!self.0)
    }
}
