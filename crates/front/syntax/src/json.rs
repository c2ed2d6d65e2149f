//! JSON files are parsed as JavaScript expressions, which allow more than JSON does.

use serde::de::IgnoredAny;

use crate::{Span, SyntaxError};

pub(crate) fn check_is_json(text: &str) -> Result<(), SyntaxError> {
    // Skipping a value takes no recursion, however deep it is.
    let Err(error) = serde_json::from_str::<IgnoredAny>(text) else { return Ok(()) };
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    let start = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let end = text.ceil_char_boundary(start + 1);
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let span = Span::new(start as u32, end as u32);
    Err(SyntaxError { message: format!("Invalid JSON: {cause}"), span, is_unsupported: false })
}
