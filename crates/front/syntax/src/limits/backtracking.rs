//! An estimate of how often the parser reads the same token.
//!
//! Where the grammar is ambiguous, the parser attempts one reading and goes back if it fails. It
//! remembers a failed arrow function, so nested attempts at those add up. It forgets a failed type, so
//! those multiply wherever a type leads back to an expression: in a default value or a computed key.

use super::tokens::{Bracket, Token};
use crate::language::Language;

/// The attempts that may be under way at a token, within one pair of brackets.
#[derive(Clone, Copy, Default)]
pub(super) struct Attempts {
    /// How many more times the parser reads everything up to the closing bracket.
    settled: u64,
    /// This may be a list of parameters, or a pattern in one, and is not yet counted as such.
    may_be_parameters: bool,
    /// This may be a type, and is not yet counted as such.
    may_be_type: bool,
    /// Each `a <` may start type arguments.
    open_angles: u64,
    /// Each `infer T` may have a constraint, or start a conditional type.
    open_constraints: u32,
    /// In `a ? (b) : c => ...`, `c` may be a return type, which only the end of the body tells.
    open_arrows: u64,
    has_round_branch: bool,
}

impl Attempts {
    pub(super) fn rereadings(self) -> u64 {
        let readings = self.settled.saturating_add(1 + self.open_angles + self.open_arrows);
        readings.saturating_mul(1 << self.open_constraints.min(63)) - 1
    }

    /// The attempts that may be under way inside a `bracket` that opens here, after the token `previous`.
    pub(super) fn within(self, bracket: Bracket, previous: Token, follows_operand: bool) -> Attempts {
        let may_be_parameters = match bracket {
            Bracket::Round => !follows_operand,
            _ => self.may_be_parameters && matches!(previous, Token::Open(_) | Token::Symbol(b"," | b":" | b"...")),
        };
        let may_be_type = self.may_be_type || self.open_angles > 0;
        Attempts { settled: self.rereadings(), may_be_parameters, may_be_type, ..Attempts::default() }
    }

    pub(super) fn end_chain(&mut self) {
        (self.open_constraints, self.open_arrows, self.has_round_branch) = (0, 0, false);
    }

    pub(super) fn note(&mut self, previous: Token, token: Token, follows_operand: bool, language: Language) {
        if language.has_types() {
            self.note_type_syntax(previous, token, follows_operand);
        }
        let may_be_key = matches!(previous, Token::Open(Bracket::Curly) | Token::Symbol(b";" | b","));
        if token == Token::Symbol(b"=") || (may_be_key && token == Token::Open(Bracket::Square)) {
            if self.may_be_type {
                self.settled = self.settled.saturating_mul(2).saturating_add(1);
            } else if self.may_be_parameters {
                self.settled = self.settled.saturating_add(1);
            }
            (self.may_be_type, self.may_be_parameters) = (false, false);
        }
    }

    fn note_type_syntax(&mut self, previous: Token, token: Token, follows_operand: bool) {
        match (previous, token) {
            (_, Token::Symbol(b"<" | b"<<")) => self.open_angles += u64::from(follows_operand),
            (_, Token::Symbol(b">")) => {
                self.open_angles = self.open_angles.saturating_sub(1);
                self.open_constraints = self.open_constraints.saturating_sub(1);
            }
            (_, Token::Symbol(b"=>")) => self.open_arrows += u64::from(self.has_round_branch),
            (_, Token::Symbol(b"," | b"." | b"|" | b"&" | b"-")) => {}
            (_, Token::Symbol(_)) => (self.open_angles, self.open_constraints) = (0, 0),
            (Token::Word(b"infer"), Token::Word(_)) => self.open_constraints += 1,
            (Token::Symbol(b"?"), Token::Open(Bracket::Round)) => self.has_round_branch = true,
            // A function type is recognized by reading its first pattern ahead.
            (Token::Open(Bracket::Round), Token::Open(Bracket::Square | Bracket::Curly)) => {
                self.may_be_type |= self.may_be_parameters;
            }
            _ => {}
        }
    }
}
