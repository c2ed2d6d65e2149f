//! The rewritten text: pieces of the source and new text, in the source's order.

use base64::Engine;
use pellucid_syntax::SourceFile;

use crate::Origin;

pub(crate) struct Output<'s> {
    source: &'s SourceFile,
    origin: Origin<'s>,
    /// How much of the source has been copied or skipped.
    cursor: u32,
    pieces: Vec<Piece<'s>>,
}

struct Piece<'s> {
    text: std::borrow::Cow<'s, str>,
    /// Where in the source an error in it is shown.
    origin: u32,
}

/// A place in the output whose text is known only later.
#[derive(Clone, Copy)]
pub(crate) struct Gap(usize);

/// Output that is moved to a later place, with the place in the source of each piece.
pub(crate) struct Cut(Vec<(u32, String)>);

fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

impl<'s> Output<'s> {
    pub fn new(source: &'s SourceFile, origin: Origin<'s>) -> Output<'s> {
        Output { source, origin, cursor: 0, pieces: Vec::new() }
    }

    fn advance(&mut self, to: u32) -> &'s str {
        let from = self.cursor;
        self.cursor = from.max(to);
        &self.source.text()[from as usize..self.cursor as usize]
    }

    pub fn copy_to(&mut self, to: u32) {
        while self.cursor < to {
            let origin = self.cursor;
            let text = self.advance(self.origin.next_start(origin).map_or(to, |next| next.min(to)));
            self.pieces.push(Piece { text: text.into(), origin });
        }
    }

    /// Drops the source up to `to`, all but its line ends.
    pub fn skip_to(&mut self, to: u32) {
        let text = self.advance(to);
        if text.contains(is_line_end) {
            self.put(
                text.replace("\r\n", "\n")
                    .chars()
                    .filter(|&character| is_line_end(character))
                    .map(|_| '\n')
                    .collect::<String>(),
            );
        }
    }

    pub fn put(&mut self, text: impl Into<String>) {
        self.put_for(self.cursor, text);
    }

    pub fn put_for(&mut self, origin: u32, text: impl Into<String>) {
        self.pieces.push(Piece { text: text.into().into(), origin });
    }

    pub fn gap(&mut self) -> Gap {
        self.put("");
        Gap(self.pieces.len() - 1)
    }

    pub fn fill(&mut self, gap: Gap, text: String) {
        self.pieces[gap.0].text = text.into();
    }

    pub fn cursor(&self) -> u32 {
        self.cursor
    }

    /// Takes out all that has come after `start`.
    pub fn cut(&mut self, start: Gap) -> Cut {
        Cut(self.pieces.drain(start.0..).map(|piece| (piece.origin, piece.text.into_owned())).collect())
    }

    pub fn paste(&mut self, cut: Cut) {
        for (origin, text) in cut.0 {
            self.put_for(origin, text);
        }
    }

    pub fn code(&self) -> String {
        self.pieces.iter().map(|piece| &*piece.text).collect()
    }

    /// A comment with a source map.
    pub fn source_map(&self) -> String {
        let mut mappings = Mappings::default();
        for piece in self.pieces.iter().filter(|piece| !piece.text.is_empty()) {
            let at = self.origin.source.position(self.origin.offset(piece.origin));
            let mut line = i64::from(at.line) - 1;
            mappings.mark(line, i64::from(at.column) - 1);
            let mut characters = piece.text.chars().peekable();
            while let Some(character) = characters.next() {
                if !is_line_end(character) {
                    mappings.column += character.len_utf16() as i64;
                } else if character != '\r' || characters.peek() != Some(&'\n') {
                    line += 1;
                    mappings.end_line();
                    mappings.mark(line, 0);
                }
            }
        }
        let file = self.source.path().file_name().unwrap_or_default().to_string_lossy();
        let escape = |byte: u8| {
            if byte.is_ascii_alphanumeric() || byte == b'.' {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        };
        let url: String = file.bytes().map(escape).collect();
        let map = format!(r#"{{"version":3,"sources":["{url}"],"names":[],"mappings":"{}"}}"#, mappings.text);
        format!(
            "\n//# sourceMappingURL=data:application/json;base64,{}\n",
            base64::engine::general_purpose::STANDARD.encode(map)
        )
    }
}

/// The `mappings` of a source map, in which each number is relative to the one before.
#[derive(Default)]
struct Mappings {
    text: String,
    column: i64,
    /// The output's column, and the source's line and column, at the last mark.
    last: [i64; 3],
}

impl Mappings {
    fn mark(&mut self, line: i64, column: i64) {
        if !self.text.is_empty() && !self.text.ends_with(';') {
            self.text.push(',');
        }
        for number in [self.column - self.last[0], 0, line - self.last[1], column - self.last[2]] {
            self.push_number(number);
        }
        self.last = [self.column, line, column];
    }

    fn end_line(&mut self) {
        self.text.push(';');
        (self.column, self.last[0]) = (0, 0);
    }

    /// Five bits a digit, lowest first, with the sign in the lowest bit of all.
    fn push_number(&mut self, number: i64) {
        let digits = base64::alphabet::STANDARD.as_str().as_bytes();
        let mut rest = number.unsigned_abs() << 1 | u64::from(number < 0);
        loop {
            let (digit, more) = (rest & 31, rest >> 5);
            self.text.push(digits[(digit | if more > 0 { 32 } else { 0 }) as usize].into());
            if more == 0 {
                return;
            }
            rest = more;
        }
    }
}
