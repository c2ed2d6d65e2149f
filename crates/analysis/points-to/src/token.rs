//! Tokens: the abstract values that the analysis moves around.

use std::ops::{BitAnd, BitOr, Not};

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
pub(crate) const BASIC_TOKENS: u32 = 12;

impl Token {
    pub(crate) const UNDEFINED: Token = Token(0);
    pub(crate) const NULL: Token = Token(1);
    pub(crate) const BOOLEAN: Token = Token(2);
    pub(crate) const NUMBER: Token = Token(3);
    pub(crate) const BIGINT: Token = Token(4);
    pub const STRING: Token = Token(5);
    pub(crate) const SYMBOL: Token = Token(6);
    /// A value from code that we cannot see. The call graph makes guesses about it: as a key it
    /// reads every property, and as a callee it calls the functions that it is given.
    pub(crate) const UNKNOWN: Token = Token(7);
    /// A value that the analysis has lost track of. It silences findings and adds no call edges.
    pub(crate) const UNTRACKED: Token = Token(8);

    /// Stands in where the analysis has found no value: for the arguments of a function that nothing calls, and for
    /// a read or a call that gives nothing. It silences findings. No known run has it, so what it is given does not
    /// escape.
    pub(crate) const PLACEHOLDER: Token = Token(9);
    /// An argument from a caller outside the program. It matters only during that call, unless it is stored.
    pub(crate) const EXTERNAL: Token = Token(10);
    /// What [`Token::EXTERNAL`] becomes in a property or a variable, where the program's own calls can meet it too.
    pub(crate) const STORED_EXTERNAL: Token = Token(11);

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

    #[inline]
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

    /// The path of the built-in in which the properties of a primitive are looked up.
    pub(crate) fn prototype_of_primitive(self) -> Option<&'static str> {
        match self {
            Token::BOOLEAN => Some("Boolean.prototype"),
            Token::NUMBER => Some("Number.prototype"),
            Token::BIGINT => Some("BigInt.prototype"),
            _ if self.is(Filter::STRINGS) => Some("String.prototype"),
            _ if self.is(Filter::SYMBOLS) => Some("Symbol.prototype"),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is(self, filter: Filter) -> bool {
        filter.0 & Filter::of(self).0 != 0
    }
}

/// A filter on tokens: one bit for each basic token, and one for each other class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Filter(u16);

impl Filter {
    pub const NONE: Filter = Filter(0);
    pub const ALL: Filter = Filter(u16::MAX);
    pub const NULLISH: Filter = Filter::of(Token::UNDEFINED).or(Filter::of(Token::NULL));
    /// Values of code that we cannot see.
    pub const FOREIGN: Filter =
        Filter::of(Token::UNKNOWN).or(Filter::of(Token::EXTERNAL)).or(Filter::of(Token::STORED_EXTERNAL));
    pub const OPAQUE: Filter = Filter::FOREIGN.or(Filter::of(Token::UNTRACKED)).or(Filter::of(Token::PLACEHOLDER));
    pub const STRINGS: Filter = Filter::of(Token::STRING).or(Filter::class(Class::Text));
    pub const SYMBOLS: Filter = Filter::of(Token::SYMBOL).or(Filter::class(Class::Symbol));
    pub const FUNCTIONS: Filter = Filter::class(Class::Function);
    /// Whatever has properties of its own.
    pub const HEAP: Filter = Filter::FUNCTIONS.or(Filter::class(Class::Object));

    #[inline]
    pub const fn of(token: Token) -> Filter {
        let class = token.0 >> CLASS_SHIFT;
        Filter(1 << if class == 0 { token.0 } else { BASIC_TOKENS + class - 1 })
    }

    pub const fn class(class: Class) -> Filter {
        Filter(1 << (BASIC_TOKENS + class as u32 - 1))
    }

    /// The narrowest filter for the tokens whose `bits` count from `first`.
    #[inline]
    pub fn of_word(first: Token, bits: u32) -> Filter {
        if first.class() == Class::Basic { Filter(bits as u16) } else { Filter::of(first) }
    }

    /// Whether some token passes both.
    #[inline]
    pub fn meets(self, other: Filter) -> bool {
        self.0 & other.0 != 0
    }

    const fn or(self, other: Filter) -> Filter {
        Filter(self.0 | other.0)
    }

    /// Which of the 32 tokens from `first` on pass.
    #[inline]
    pub fn mask(self, first: Token) -> u32 {
        match first.class() {
            Class::Basic => self.0.into(),
            _ if first.is(self) => u32::MAX,
            _ => 0,
        }
    }
}

impl BitOr for Filter {
    type Output = Filter;

    fn bitor(self, other: Filter) -> Filter {
        self.or(other)
    }
}

impl BitAnd for Filter {
    type Output = Filter;

    fn bitand(self, other: Filter) -> Filter {
        Filter(self.0 & other.0)
    }
}

impl Not for Filter {
    type Output = Filter;

    fn not(self) -> Filter {
        Filter(!self.0)
    }
}
