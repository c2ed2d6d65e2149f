//! Refuses, before parsing, text that would cost the parser gigabytes of stack or minutes of backtracking.

use super::backtracking::Attempts;
use super::tokens::{Bracket, Token, Tokens, continues_statement};
use super::{LimitError, MAX_CHAIN_TOKENS, MAX_NESTING, MAX_REREADS, REREADS_PER_TOKEN};
use crate::language::Language;

/// The text between a pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    /// Tokens that may each have gone a level deeper, here and in the outer levels.
    chain: u32,
    outer_chain: u32,
    attempts: Attempts,
}

pub(super) fn scan(text: &str, language: Language) -> Result<(), LimitError> {
    let mut level = Level::default();
    let mut outer_levels = Vec::new();
    let mut previous = Token::Lost;
    let (mut rereads, mut allowed_rereads) = (0_u64, MAX_REREADS);

    for (token, follows_operand) in Tokens::new(text, language) {
        if breaks_chain(previous, token, follows_operand) {
            level.chain = level.outer_chain;
            level.attempts.end_chain();
        }
        level.chain += 1;
        level.attempts.note(previous, token, follows_operand, language);
        rereads = rereads.saturating_add(level.attempts.rereadings());
        allowed_rereads += REREADS_PER_TOKEN;

        match token {
            Token::Open(bracket) => {
                outer_levels.push(level);
                level.outer_chain = level.chain;
                level.attempts = level.attempts.within(bracket, previous, follows_operand);
            }
            Token::Close(_) => level = outer_levels.pop().unwrap_or_default(),
            Token::Lost => {
                outer_levels.clear();
                level = Level::default();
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
