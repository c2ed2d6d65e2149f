//! The patterns of regular expressions, which the parser leaves unchecked.

use oxc_allocator::Allocator;
use oxc_regular_expression::{LiteralParser, Options};

/// The parser recurses on groups and classes, so a pattern with more of them is taken on trust.
const MOST_BRACKETS: usize = 200;

/// Why the pattern of a literal is invalid, if it is.
pub fn regexp_error(pattern: &str, flags: &str) -> Option<String> {
    if pattern.matches(['(', '[']).count() > MOST_BRACKETS {
        return None;
    }
    let error = LiteralParser::new(&Allocator::default(), pattern, Some(flags), Options::default()).parse().err()?;
    Some(crate::printable(error.message.trim_start_matches("Invalid regular expression: ")).into_owned())
}
