//! Refuses, before parsing, text that would cost the parser gigabytes of stack or minutes of backtracking.

use super::tokens::{Bracket, Token, Tokens, continues_statement};
use super::{LimitError, MAX_CHAIN_TOKENS, MAX_NESTING, MAX_REREADS, REREADS_PER_TOKEN};
use crate::language::Language;

pub(super) fn scan(text: &str, language: Language) -> Result<(), LimitError> {
    let mut level = Level::OUTERMOST;
    let mut outer_levels = Vec::new();
    let mut previous = Token::Lost;
    let (mut rereads, mut allowed_rereads) = (0_u64, MAX_REREADS);

    for (token, follows_operand) in Tokens::new(text, language) {
        level.chain = if breaks_chain(previous, token, follows_operand) { level.outer_chain } else { level.chain + 1 };
        level.note_arrow_parameters(previous, token, language);
        if language.has_types() {
            level.note_type_arguments(previous, token, follows_operand);
        }
        rereads = rereads.saturating_add(level.readings() - 1);
        allowed_rereads += REREADS_PER_TOKEN;

        match token {
            Token::Open(bracket) => {
                outer_levels.push(level);
                level = level.inner(bracket == Bracket::Round && !follows_operand);
            }
            Token::Close(_) => level = outer_levels.pop().unwrap_or(Level::OUTERMOST),
            Token::Lost => {
                outer_levels.clear();
                level = Level::OUTERMOST;
            }
            _ => {}
        }
        if outer_levels.len() > MAX_NESTING as usize {
            return Err(LimitError::Nesting);
        } else if level.chain > MAX_CHAIN_TOKENS {
            return Err(LimitError::Depth);
        }
        previous = token;
    }
    if rereads > allowed_rereads { Err(LimitError::Backtracking) } else { Ok(()) }
}

/// Whether `token` starts a sibling of what came before it, and so lies no deeper.
fn breaks_chain(previous: Token, token: Token, follows_operand: bool) -> bool {
    match (previous, token) {
        (_, Token::Word(word)) if continues_statement(word) => false,
        (Token::Symbol(b"," | b";"), _) | (_, Token::Word(b"case")) => true,
        (Token::Close(Bracket::Curly), Token::Word(_) | Token::Open(Bracket::Curly)) => true,
        (_, Token::Word(_) | Token::Literal) => follows_operand,
        _ => false,
    }
}

/// The text between a pair of brackets.
#[derive(Clone, Copy)]
struct Level {
    /// Tokens that may each have gone a level deeper, here and in the outer levels.
    chain: u32,
    outer_chain: u32,
    /// How often the parser may read each token here, apart from `open_angles`.
    readings: u64,
    /// Each `<` may start type arguments, which the parser tries and takes back.
    open_angles: u64,
    /// These are round brackets where an arrow function may start, and they are not yet counted as such.
    may_be_parameters: bool,
    /// Within an attempt whose failure the parser does not remember, so that nested ones multiply.
    is_tentative: bool,
}

impl Level {
    const OUTERMOST: Level =
        Level { chain: 0, outer_chain: 0, readings: 1, open_angles: 0, may_be_parameters: false, is_tentative: false };

    fn readings(self) -> u64 {
        self.readings.saturating_add(self.open_angles)
    }

    fn inner(self, may_be_parameters: bool) -> Level {
        Level {
            chain: self.chain,
            outer_chain: self.chain,
            readings: self.readings(),
            open_angles: 0,
            may_be_parameters,
            is_tentative: self.is_tentative || self.open_angles > 0,
        }
    }

    /// `(a = ...)` and `({ ... })` are read as parameters first, and again if no `=>` follows.
    fn note_arrow_parameters(&mut self, previous: Token, token: Token, language: Language) {
        let is_pattern = matches!((previous, token), (Token::Open(_), Token::Open(Bracket::Square | Bracket::Curly)));
        if self.may_be_parameters && (is_pattern || token == Token::Symbol(b"=")) {
            self.may_be_parameters = false;
            self.readings = self.readings.saturating_add(1);
            // A function type is recognized by reading its first pattern ahead.
            self.is_tentative |= is_pattern && language.has_types();
        }
    }

    /// `a < ...` is read as types first. Only a default value or a computed key leads from there
    /// back to an expression, in which it can all happen again.
    fn note_type_arguments(&mut self, previous: Token, token: Token, follows_operand: bool) {
        match token {
            Token::Symbol(b"<" | b"<<") => self.open_angles += u64::from(follows_operand),
            Token::Symbol(b">") => self.open_angles = self.open_angles.saturating_sub(1),
            Token::Symbol(b"," | b"." | b"|" | b"&" | b"-" | b"=>") => {}
            Token::Symbol(_) => self.open_angles = 0,
            _ => {}
        }
        let resumes_expression = matches!(
            (previous, token),
            (_, Token::Symbol(b"="))
                | (Token::Open(Bracket::Curly) | Token::Symbol(b";" | b","), Token::Open(Bracket::Square))
        );
        // `(infer T extends ... ? ...)` is read as a constraint first.
        let may_be_constraint = matches!((previous, token), (Token::Open(Bracket::Round), Token::Word(b"infer")));
        if (self.is_tentative && resumes_expression) || may_be_constraint {
            self.is_tentative = false;
            self.readings = self.readings.saturating_mul(2);
        }
    }
}
