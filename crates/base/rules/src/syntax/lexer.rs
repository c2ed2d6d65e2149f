//! Tokens, and a cursor over them.

use super::Name;
use crate::{Error, Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word(String),
    Number(u32),
    Text(String),
    /// The name of a directive, without its dot.
    Directive(&'static str),
    Sign(&'static str),
    End,
}

const DIRECTIVES: &str = "decl type input output printsize plan pragma lattice function extern \
    comp init override functor limitsize include once number_type symbol_type";
/// The longer ones first.
const SIGNS: &str = ":- <: <= >= != -> => && || ( ) [ ] { } , ; : . = < > + - * / % ^ ! | $ @";
const DEEPEST: usize = 100;

pub struct Cursor {
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    /// There, `if`, `let`, `case` and `fn` are keywords; in a rule they are free for relations and variables.
    pub is_in_function: bool,
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '?'
}

fn word(text: &str) -> &str {
    &text[..text.find(|c| !is_in_word(c)).unwrap_or(text.len())]
}

/// The token at the start of `text`, or `None` for a comment; and its length. An error is a message and a length too.
fn token(text: &str) -> std::result::Result<(Option<Token>, usize), (String, usize)> {
    let unsupported = |feature: &str, length| Err((Error::unsupported_message(feature), length));
    let first = text.chars().next().unwrap_or_default();
    Ok(match first {
        _ if first.is_whitespace() => (None, first.len_utf8()),
        '/' if text.starts_with("//") => (None, text.find(['\n', '\r']).unwrap_or(text.len())),
        '/' if text.starts_with("/*") => {
            (None, 4 + text[2..].find("*/").ok_or(("this comment has no end".to_owned(), 2))?)
        }
        '#' => return unsupported("the C preprocessor", 1 + word(&text[1..]).len()),
        '"' => string(text).ok_or(("this string has no end".to_owned(), 1))?,
        '0'..='9' => {
            let (digits, rest) = text.split_at(word(text).len());
            if rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
                return unsupported("the type `float`", digits.len());
            }
            let number = match digits.split_at_checked(2) {
                Some(("0x", rest)) => u32::from_str_radix(rest, 16).ok(),
                Some(("0b", rest)) => u32::from_str_radix(rest, 2).ok(),
                _ if digits.ends_with('u') => return unsupported("the type `unsigned`", digits.len()),
                _ => digits.parse().ok().filter(|&number| number <= 1 << 31),
            };
            (
                Some(Token::Number(number.ok_or((format!("`{digits}` is no number of 32 bits"), digits.len()))?)),
                digits.len(),
            )
        }
        _ if is_in_word(first) => (Some(Token::Word(word(text).to_owned())), word(text).len()),
        '.' if let Some(name) = DIRECTIVES.split_whitespace().find(|&name| name == word(&text[1..])) => {
            (Some(Token::Directive(name)), 1 + name.len())
        }
        _ => match SIGNS.split(' ').find(|sign| text.starts_with(sign)) {
            Some(sign) => (Some(Token::Sign(sign)), sign.len()),
            None => return Err((format!("unexpected character {first:?}"), first.len_utf8())),
        },
    })
}

fn string(text: &str) -> Option<(Option<Token>, usize)> {
    let (mut value, mut characters) = (String::new(), text.char_indices().skip(1));
    loop {
        match characters.next()? {
            (end, '"') => return Some((Some(Token::Text(value)), end + 1)),
            (_, '\n') => return None,
            (_, '\\') => match characters.next()?.1 {
                'n' => value.push('\n'),
                'r' => value.push('\r'),
                't' => value.push('\t'),
                same @ ('"' | '\\') => value.push(same),
                other => value.extend(['\\', other]),
            },
            (_, plain) => value.push(plain),
        }
    }
}

impl Cursor {
    pub fn new(text: &str, source: usize) -> Result<Cursor> {
        let (mut tokens, mut start) = (Vec::new(), 0);
        while start < text.len() {
            let span = |length| Span { source, start, end: start + length };
            let (token, length) =
                token(&text[start..]).map_err(|(message, length)| Error::new(span(length), message))?;
            tokens.extend(token.map(|token| (token, span(length))));
            start += length;
        }
        let end = tokens.last().map_or(0, |(_, span)| span.end);
        tokens.push((Token::End, Span { source, start: end, end }));
        Ok(Cursor { tokens, at: 0, depth: 0, is_in_function: false })
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// The span from `start` to the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span { end: self.tokens[self.at.saturating_sub(1)].1.end.max(start.start), ..start }
    }

    pub fn next(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.at += usize::from(token != Token::End);
        token
    }

    /// Whether that sign or word is so many tokens ahead.
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        match self.peek(ahead) {
            Token::Sign(sign) => *sign == text,
            Token::Word(word) => word == text,
            _ => false,
        }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.sees(0, text);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            Token::Word(text) => format!("`{text}`"),
            Token::Sign(text) => format!("`{text}`"),
            Token::Directive(name) => format!("`.{name}`"),
            Token::Number(_) => "a number".to_owned(),
            Token::Text(_) => "a string".to_owned(),
            Token::End => "the end".to_owned(),
        };
        Error::new(self.span(), format!("expected {what}, and found {found}"))
    }

    pub fn name(&mut self) -> Result<Name> {
        let Token::Word(text) = self.peek(0).clone() else { return Err(self.expected("a name")) };
        self.at += 1;
        Ok(Name { text, span: self.tokens[self.at - 1].1 })
    }

    /// Parses one or more items, with `separator` between them.
    pub fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Cursor) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses items up to and including `close`. The last item may be followed by a comma.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Cursor) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.sees(0, close) && !self.sees(0, ";") && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Cursor) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let parsed = self.check_depth(self.depth).and_then(|()| parse(self));
        self.depth -= 1;
        parsed
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            Err(Error::new(self.span(), format!("this is nested more than {DEEPEST} deep")))
        } else {
            Ok(())
        }
    }
}
