//! Tokens without a parser, for judging how deep a text is nested.
//!
//! Whether `/` starts a regular expression, and `<` an element, is guessed from the token before it.
//! A wrong guess soon shows as a stray quote or bracket, and then we start afresh from there.

use memchr::memmem;

use crate::language::Language;
use crate::lines::line_end;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Open(Bracket),
    Close(Bracket),
    /// A name, a keyword or a number.
    Word(&'a [u8]),
    Symbol(&'a [u8]),
    /// A string or a regular expression.
    Literal,
    /// The text is malformed or we misread it. No bracket is open any more.
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    /// The parentheses of `if (...)` and the like, which a statement follows.
    Header,
    Square,
    Curly,
    Template,
    /// A JSX element, up to the `>` of its opening tag.
    Tag,
    /// A JSX element, after its opening tag.
    Children,
}

pub(super) struct Tokens<'a> {
    text: &'a [u8],
    at: usize,
    language: Language,
    open: Vec<Bracket>,
    previous: Token<'a>,
    /// The previous token ended an operand, so `/` and `<` are operators.
    after_operand: bool,
    /// The end of a line on which a regular expression did not close. Trying again would be quadratic.
    no_regex_before: usize,
}

impl<'a> Iterator for Tokens<'a> {
    /// Each token comes with whether it follows an operand.
    type Item = (Token<'a>, bool);

    fn next(&mut self) -> Option<Self::Item> {
        let token = match self.open.last() {
            Some(Bracket::Template) => self.in_template(),
            Some(Bracket::Tag | Bracket::Children) => self.in_jsx(),
            _ => self.in_code(),
        }?;
        let follows_operand = self.after_operand;
        self.after_operand = self.ends_operand(token);
        self.previous = token;
        Some((token, follows_operand))
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str, language: Language) -> Tokens<'a> {
        let text = text.as_bytes();
        let at = if text.starts_with(b"#!") { line_end(text, 0) } else { 0 };
        Tokens { text, at, language, open: Vec::new(), previous: Token::Lost, after_operand: false, no_regex_before: 0 }
    }

    fn ends_operand(&self, token: Token) -> bool {
        match token {
            Token::Word(word) => !precedes_operand(word) || self.previous == Token::Symbol(b"."),
            // These operators are postfix after an operand, and prefix otherwise.
            Token::Symbol(b"++" | b"--") => self.after_operand,
            Token::Symbol(b"!") => self.after_operand && self.language.has_types(),
            // A block is likelier than an object that is divided.
            Token::Close(bracket) => !matches!(bracket, Bracket::Header | Bracket::Curly),
            Token::Literal => true,
            Token::Open(_) | Token::Symbol(_) | Token::Lost => false,
        }
    }

    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn bump(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn eat_while(&mut self, accept: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&accept) {
            self.at += 1;
        }
    }

    fn skip_past(&mut self, end: &[u8]) {
        self.at = memmem::find(&self.text[self.at..], end).map_or(self.text.len(), |gap| self.at + gap + end.len());
    }

    /// Skips the comment that the `/` just read begins, and tells whether there was one.
    fn skip_comment(&mut self) -> bool {
        if self.eat(b'/') {
            self.at = line_end(self.text, self.at);
        } else if self.eat(b'*') {
            self.skip_past(b"*/");
        } else {
            return false;
        }
        true
    }

    fn open(&mut self, bracket: Bracket) -> Token<'a> {
        self.open.push(bracket);
        Token::Open(bracket)
    }

    fn close(&mut self, expected: &[Bracket]) -> Token<'a> {
        self.open.pop().filter(|bracket| expected.contains(bracket)).map_or_else(|| self.lost(), Token::Close)
    }

    fn lost(&mut self) -> Token<'a> {
        self.open.clear();
        Token::Lost
    }

    fn in_code(&mut self) -> Option<Token<'a>> {
        loop {
            self.eat_while(|byte| byte <= b' ');
            let start = self.at;
            return Some(match self.bump()? {
                b'/' if self.skip_comment() => continue,
                b'/' if !self.after_operand && self.skip_regex() => Token::Literal,
                b'<' if !self.after_operand && self.language.has_jsx() => self.open(Bracket::Tag),
                b'(' if matches!(self.previous, Token::Word(b"if" | b"while" | b"for" | b"with"))
                    && !self.after_operand =>
                {
                    self.open(Bracket::Header)
                }
                b'(' => self.open(Bracket::Round),
                b'[' => self.open(Bracket::Square),
                b'{' => self.open(Bracket::Curly),
                b'`' => self.open(Bracket::Template),
                b')' => self.close(&[Bracket::Round, Bracket::Header]),
                b']' => self.close(&[Bracket::Square]),
                b'}' => self.close(&[Bracket::Curly]),
                quote @ (b'"' | b'\'') => self.string(quote),
                b'\\' => {
                    self.bump();
                    Token::Literal
                }
                first if is_word_byte(first) => {
                    self.eat_while(|byte| is_word_byte(byte) || (byte == b'.' && first.is_ascii_digit()));
                    Token::Word(&self.text[start..self.at])
                }
                first => {
                    self.finish_symbol(first);
                    Token::Symbol(&self.text[start..self.at])
                }
            });
        }
    }

    fn finish_symbol(&mut self, first: u8) {
        match first {
            b'=' if self.eat(b'>') => {}
            b'.' => self.eat_while(|byte| byte == b'.'),
            b'+' | b'-' | b'<' | b'&' | b'|' | b'?' if self.eat(first) => self.eat_while(|byte| byte == b'='),
            _ => self.eat_while(|byte| byte == b'='),
        }
    }

    fn string(&mut self, quote: u8) -> Token<'a> {
        let start = self.at;
        while let Some(byte) = self.bump() {
            match byte {
                b'\\' if self.bump() == Some(b'\r') && self.eat(b'\n') => {}
                b'\n' | b'\r' => break,
                _ if byte == quote => return Token::Literal,
                _ => {}
            }
        }
        self.at = start;
        self.lost()
    }

    fn skip_regex(&mut self) -> bool {
        let start = self.at;
        if start <= self.no_regex_before {
            return false;
        }
        let mut in_class = false;
        while let Some(byte) = self.bump() {
            match byte {
                b'\\' => _ = self.bump(),
                b'[' | b']' => in_class = byte == b'[',
                b'\n' | b'\r' => break,
                b'/' if !in_class => {
                    self.eat_while(is_word_byte);
                    return true;
                }
                _ => {}
            }
        }
        (self.no_regex_before, self.at) = (self.at, start);
        false
    }

    fn in_template(&mut self) -> Option<Token<'a>> {
        loop {
            match self.bump()? {
                b'\\' => _ = self.bump(),
                b'$' if self.eat(b'{') => return Some(self.open(Bracket::Curly)),
                b'`' => return Some(self.close(&[Bracket::Template])),
                _ => {}
            }
        }
    }

    fn in_jsx(&mut self) -> Option<Token<'a>> {
        loop {
            match (*self.open.last()?, self.bump()?) {
                (_, b'{') => return Some(self.open(Bracket::Curly)),
                (Bracket::Children, b'<') if self.eat(b'/') => {
                    self.skip_past(b">");
                    return Some(self.close(&[Bracket::Children]));
                }
                (_, b'<') => return Some(self.open(Bracket::Tag)),
                // These were type parameters after all.
                (Bracket::Tag, b',' | b'(') | (Bracket::Children, b'>') | (_, b'}') => return Some(self.lost()),
                (Bracket::Tag, b'/') if self.skip_comment() => {}
                (Bracket::Tag, b'/') => {
                    self.skip_past(b">");
                    return Some(self.close(&[Bracket::Tag]));
                }
                (Bracket::Tag, quote @ (b'"' | b'\'')) => self.skip_past(&[quote]),
                // A tag within a tag holds type arguments, and has no children.
                (Bracket::Tag, b'>') if self.open.ends_with(&[Bracket::Tag; 2]) => {
                    return Some(self.close(&[Bracket::Tag]));
                }
                (Bracket::Tag, b'>') => *self.open.last_mut()? = Bracket::Children,
                _ => {}
            }
        }
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'#' | 0x80..)
}

fn precedes_operand(word: &[u8]) -> bool {
    continues_statement(word)
        || matches!(word, b"async" | b"await" | b"case" | b"default" | b"delete" | b"do" | b"for" | b"if" | b"keyof")
        || matches!(
            word,
            b"infer" | b"new" | b"return" | b"throw" | b"typeof" | b"void" | b"while" | b"with" | b"yield"
        )
}

/// Any other word right after an operand starts something new.
pub(super) fn continues_statement(word: &[u8]) -> bool {
    matches!(word, b"as" | b"else" | b"extends" | b"in" | b"instanceof" | b"of" | b"satisfies")
}
