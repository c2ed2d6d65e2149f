//! Lines of source with a mark, in the manner of rustc.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Group, Renderer, Snippet};
use pellucid_syntax::{SourceFile, Span};

use crate::printable;

/// The renderer adds a position of its own to a path, counted in characters of the excerpt. We give
/// it the whole address as the path, and cut its addition off at this private-use character.
const END_OF_ADDRESS: char = '\u{10FFFD}';

/// The line on which `span` starts.
pub fn excerpt<'a>(
    source: &'a SourceFile,
    span: Span,
    address: &str,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    /// How much of a minified line is shown on either side.
    const REACH: usize = 200;
    let number = source.position(span.start).line;
    let line = source.line_span(number);
    let text = source.slice(line);
    let from = (span.start.saturating_sub(line.start) as usize).min(text.len());
    let to = (span.end.saturating_sub(line.start) as usize).clamp(from, text.len());
    let shown = text.floor_char_boundary(from.saturating_sub(REACH))..text.ceil_char_boundary(from + REACH);
    let mark =
        AnnotationKind::Primary.span(from - shown.start..to.min(shown.end) - shown.start).label(label.map(printable));
    // The renderer disarms the other control characters. These have two bytes, as their stand-in has.
    Snippet::source(text[shown].replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "·"))
        .path(format!("{address}{END_OF_ADDRESS}"))
        .line_start(number as usize)
        .annotation(mark)
}

/// Writes the groups in colour. The stream takes the colours out where they do not belong.
pub fn write_groups(out: &mut dyn Write, groups: &[Group]) -> io::Result<()> {
    for line in Renderer::styled().render(groups).lines() {
        writeln!(out, "{}", line.split_once(END_OF_ADDRESS).map_or(line, |(address, _)| address))?;
    }
    writeln!(out)
}
