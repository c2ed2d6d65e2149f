//! Keeps hostile or generated text from exhausting the stack, memory or time.
//!
//! The parser recurses and cannot be interrupted, so there are three guards:
//!
//! 1. `scan` reads the text first, and quickly refuses what is plainly too deep. Only a parser can
//!    always tell a regular expression from a division, so the scan may be misled. Nothing relies on it.
//! 2. `stack` reserves enough for the worst file of this length. What is not touched costs nothing.
//! 3. `depth` measures the tree exactly, so that later passes can recurse freely.

mod backtracking;
mod depth;
mod scan;
mod stack;
mod tokens;

pub(crate) use depth::{check_expression, check_program};
pub use stack::thread_pool;
pub(crate) use stack::with_stack_for;

use crate::language::Language;

const MAX_MEGABYTES: u64 = 64;
/// The most levels that a tree may have, not counting the links of chains.
const MAX_NESTING: u32 = 10_000;
/// The most levels that a tree may have, counting the links of chains such as `a + b + c`, `a.b().c()` and `else if`.
const MAX_DEPTH: u32 = 100_000;
/// What the scan takes for a chain past `MAX_DEPTH`. It is generous, since a link has several tokens.
const MAX_CHAIN_TOKENS: u32 = 10 * MAX_DEPTH;
/// The most tokens that the parser may have to read again, beyond a share for each token of the file.
const MAX_REREADS: u64 = 2_000_000;
const REREADS_PER_TOKEN: u64 = 8;
/// The longest string that is put together from constants. It may be parsed as code, and be longer than its file.
pub(crate) const MAX_CONSTANT_BYTES: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LimitError {
    #[error("the file is larger than the size limit of {MAX_MEGABYTES} MB")]
    Size,
    #[error("the code is nested deeper than the nesting limit of {MAX_NESTING} levels")]
    Nesting,
    #[error("a chain of operators, calls or branches is nested deeper than the depth limit of {MAX_DEPTH} levels")]
    Depth,
    #[error("ambiguous `(` or `<` are nested so deeply that parsing would pass the backtracking limit")]
    Backtracking,
    #[error("the system's limit on memory or threads leaves no stack to parse the file on")]
    Stack,
}

pub fn check_size(bytes: u64) -> Result<(), LimitError> {
    if bytes > MAX_MEGABYTES << 20 { Err(LimitError::Size) } else { Ok(()) }
}

pub(crate) fn check_text(text: &str, language: Language) -> Result<(), LimitError> {
    check_size(text.len() as u64)?;
    scan::scan(text, language)
}
