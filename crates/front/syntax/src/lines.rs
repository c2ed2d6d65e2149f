//! Between byte offsets and the lines and columns that people see.

use oxc_span::Span;

/// Lines and columns start at 1, and a column counts UTF-16 units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The bytes between two checkpoints, which bounds the text that one look-up reads.
const STRIDE: usize = 128;

pub(crate) struct LineIndex {
    /// The lines without their terminators. There is always at least one.
    lines: Vec<Span>,
    /// The UTF-16 units before each multiple of `STRIDE`, since a minified line may be megabytes long.
    checkpoints: Vec<u32>,
}

impl LineIndex {
    pub(crate) fn new(text: &str) -> LineIndex {
        let mut checkpoints = vec![0];
        let mut units = 0;
        for chunk in text.as_bytes().chunks(STRIDE) {
            units += utf16_units(chunk);
            checkpoints.push(units);
        }
        LineIndex { lines: split_lines(text.as_bytes()), checkpoints }
    }

    pub(crate) fn line(&self, line: u32) -> Option<Span> {
        self.lines.get(line.checked_sub(1)? as usize).copied()
    }

    pub(crate) fn position(&self, text: &str, offset: u32) -> Position {
        let offset = text.floor_char_boundary(offset as usize) as u32;
        let line = self.lines.partition_point(|line| line.start <= offset);
        let column = self.units_before(text, offset) - self.units_before(text, self.lines[line - 1].start);
        Position { line: line as u32, column: column + 1 }
    }

    pub(crate) fn offset(&self, text: &str, position: Position) -> Option<u32> {
        let line = self.line(position.line)?;
        let wanted = self.units_before(text, line.start).checked_add(position.column.checked_sub(1)?)?;
        let checkpoint = self.checkpoints.partition_point(|&units| units <= wanted) - 1;
        let mut offset = text.floor_char_boundary(checkpoint * STRIDE);
        let mut units = self.units_before(text, offset as u32);
        while units < wanted {
            let character = text[offset..].chars().next()?;
            offset += character.len_utf8();
            units += character.len_utf16() as u32;
        }
        (units == wanted && offset <= line.end as usize).then_some(offset as u32)
    }

    fn units_before(&self, text: &str, offset: u32) -> u32 {
        let checkpoint = offset as usize / STRIDE;
        self.checkpoints[checkpoint] + utf16_units(&text.as_bytes()[checkpoint * STRIDE..offset as usize])
    }
}

/// Counts a character at its first byte, so `bytes` may be cut anywhere.
fn utf16_units(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte & 0xc0 != 0x80) + u32::from(byte >= 0xf0)).sum()
}

/// The length of the line terminator that `bytes` starts with: CRLF, LF, CR, U+2028 or U+2029.
pub(crate) fn terminator_length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'\r', b'\n', ..] => Some(2),
        [b'\r' | b'\n', ..] => Some(1),
        [0xe2, 0x80, 0xa8 | 0xa9, ..] => Some(3),
        _ => None,
    }
}

/// Where the line around `from` ends.
pub(crate) fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr::memchr3_iter(b'\n', b'\r', 0xe2, &bytes[from..])
        .map(|distance| from + distance)
        .find(|&at| terminator_length(&bytes[at..]).is_some())
        .unwrap_or(bytes.len())
}

fn split_lines(bytes: &[u8]) -> Vec<Span> {
    let mut lines = Vec::new();
    let mut start = 0;
    loop {
        let end = line_end(bytes, start);
        lines.push(Span::new(start as u32, end as u32));
        let Some(terminator) = terminator_length(&bytes[end..]) else { return lines };
        start = end + terminator;
    }
}
