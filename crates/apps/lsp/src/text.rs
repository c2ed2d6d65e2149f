//! Positions as the protocol counts them, and how they move from one version of a text to another.

use std::sync::Arc;

use lsp_types::{Position, Range};
use pellucid_ir::Span;

/// Unlike JavaScript, the protocol ends no line at U+2028.
pub struct Text {
    pub content: Arc<str>,
    starts: Vec<usize>,
}

impl Text {
    pub fn new(content: Arc<str>) -> Text {
        let ends = content.match_indices(['\n', '\r']).filter(|&(at, _)| !content[at..].starts_with("\r\n"));
        Text { starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect(), content }
    }

    /// What lies past the end of a line or of the text counts as that end.
    pub fn offset(&self, position: Position) -> u32 {
        let start = self.starts.get(position.line as usize).copied().unwrap_or(self.content.len());
        let mut units = 0;
        let is_reached = |letter: char| {
            units += letter.len_utf16();
            units > position.character as usize || letter == '\n' || letter == '\r'
        };
        self.content[start..].find(is_reached).map_or(self.content.len(), |length| start + length) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.content.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, self.content[self.starts[line]..offset].encode_utf16().count() as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '$' | '#')
}

/// The name that touches `offset`. It may be empty.
pub fn word_at(text: &str, offset: u32) -> Span {
    let (before, after) = text.split_at(text.floor_char_boundary(offset as usize));
    Span::new(
        before.trim_end_matches(is_in_name).len() as u32,
        (text.len() - after.trim_start_matches(is_in_name).len()) as u32,
    )
}

/// The one part in which two texts differ.
#[derive(Clone, Copy)]
pub struct Change {
    pub old: Span,
    pub new: Span,
}

impl Change {
    pub fn between(old: &str, new: &str) -> Change {
        let same = |pair: &(char, char)| pair.0 == pair.1;
        let start: usize = old.chars().zip(new.chars()).take_while(same).map(|(it, _)| it.len_utf8()).sum();
        let ends = old[start..].chars().rev().zip(new[start..].chars().rev());
        let kept: usize = ends.take_while(same).map(|(it, _)| it.len_utf8()).sum();
        let span = |text: &str| Span::new(start as u32, (text.len() - kept) as u32);
        Change { old: span(old), new: span(new) }
    }

    pub fn reversed(self) -> Change {
        Change { old: self.new, new: self.old }
    }

    /// Where an offset of the old text is in the new one. `None` if it has been replaced.
    pub fn forward(self, offset: u32) -> Option<u32> {
        if offset >= self.old.end {
            Some(offset - self.old.end + self.new.end)
        } else {
            Some(offset).filter(|&it| it < self.old.start)
        }
    }

    /// Moves a span in the same way, if all of it is kept.
    pub fn forward_span(self, span: Span) -> Option<Span> {
        let is_kept =
            span.end <= self.old.start || span.start >= self.old.end || self.old.is_empty() && self.new.is_empty();
        if is_kept { Some(Span::sized(self.forward(span.start)?, span.size())) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_text(rng: &mut fastrand::Rng) -> String {
        (0..rng.usize(..12)).filter_map(|_| rng.choice(["a", "b", "\n", "\r\n", "\r", "é", "😀", "\u{2028}"])).collect()
    }

    #[test]
    fn positions_and_changes_keep_their_characters() {
        for mut rng in (0..2000).map(fastrand::Rng::with_seed) {
            let (old, new) = (random_text(&mut rng), random_text(&mut rng));
            let (text, change) = (Text::new(old.as_str().into()), Change::between(&old, &new));
            for (at, letter) in old.char_indices().filter(|&(at, letter)| letter != '\n' || !old[..at].ends_with('\r'))
            {
                assert_eq!(text.offset(text.position(at as u32)), at as u32, "{old:?}");
                assert!(change.forward(at as u32).is_none_or(|moved| new[moved as usize..].starts_with(letter)));
            }
        }
        assert_eq!(Text::new("a\r\n😀\u{2028}b".into()).position(10), Position::new(1, 3));
    }
}
