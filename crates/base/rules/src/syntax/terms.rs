//! Terms, by precedence climbing.

use super::lexer::{Cursor, Token};
use super::{Kind, Term};
use crate::{Error, Result, Span};

/// The operators, from the loosest to the tightest. The two empty levels belong to `!` and to the other prefixes.
const LEVELS: [&str; 15] = [
    "||",
    "&&",
    "",
    "= != < <= > >= <: in",
    "lor",
    "lxor",
    "land",
    "bor",
    "bxor",
    "band",
    "bshl bshr bshru",
    "+ -",
    "* / %",
    "",
    "^",
];
const NOT: usize = 2;
const COMPARISON: usize = 3;
const PREFIX: usize = 13;

/// A text that is one term.
pub fn parse_term(text: &str, source: usize) -> Result<Term> {
    let mut cursor = Cursor::new(text, source)?;
    let term = cursor.term()?;
    cursor.eat(".");
    if *cursor.peek(0) == Token::End { Ok(term) } else { Err(cursor.expected("the end")) }
}

impl Cursor {
    pub(super) fn make(&self, kind: Kind, parts: Vec<Term>, start: Span) -> Result<Term> {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        self.check_depth(height)?;
        Ok(Term { kind, parts, span: self.since(start), height })
    }

    pub(super) fn body(&mut self) -> Result<Term> {
        self.joined(";", "||", |it| it.joined(",", "&&", Cursor::term))
    }

    fn joined(
        &mut self,
        separator: &str,
        operator: &'static str,
        part: fn(&mut Cursor) -> Result<Term>,
    ) -> Result<Term> {
        let start = self.span();
        let mut parts = self.separated(separator, part)?;
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.make(Kind::Operator(operator), parts, start) }
    }

    pub(super) fn term(&mut self) -> Result<Term> {
        self.binary(0)
    }

    fn binary(&mut self, loosest: usize) -> Result<Term> {
        self.nested(|it| it.prefixed().and_then(|left| it.extend(left, loosest)))
    }

    fn extend(&mut self, mut left: Term, loosest: usize) -> Result<Term> {
        loop {
            let operator = |level: usize| Some((level, LEVELS[level].split(' ').find(|sign| self.sees(0, sign))?));
            let Some((level, sign)) = (loosest..LEVELS.len()).find_map(operator) else { return Ok(left) };
            self.next();
            let (start, right) = (left.span, self.binary(if sign == "^" { level } else { level + 1 })?);
            left = self.make(Kind::Operator(sign), vec![left, right], start)?;
        }
    }

    fn prefixed(&mut self) -> Result<Term> {
        let start = self.span();
        if self.sees(0, "-") && *self.peek(1) == Token::Number(1 << 31) {
            self.next();
            self.next();
            return self.make(Kind::Number(i32::MIN), Vec::new(), start);
        }
        let Some(sign) = ["!", "-", "bnot", "lnot"].into_iter().find(|sign| self.eat(sign)) else {
            let mut term = self.primary()?;
            while self.is_in_function && self.eat("(") {
                let parts = [vec![term], self.list(")", Cursor::term)?].concat();
                term = self.make(Kind::Apply, parts, start)?;
            }
            return Ok(term);
        };
        let operand = self.binary(if sign == "!" { NOT } else { PREFIX })?;
        self.make(Kind::Operator(sign), vec![operand], start)
    }

    fn primary(&mut self) -> Result<Term> {
        let (start, unexpected) = (self.span(), self.expected("a term"));
        let (kind, parts) = match self.next() {
            Token::Number(number) => (Kind::Number(number.cast_signed()), Vec::new()),
            Token::Text(text) => (Kind::Text(text), Vec::new()),
            Token::Sign("(") => {
                let inner = if self.is_in_function { self.term()? } else { self.body()? };
                return self.expect(")").map(|()| Term { span: self.since(start), ..inner });
            }
            Token::Sign("[") => (Kind::Tuple, self.list("]", Cursor::term)?),
            Token::Sign("{") => self.collection()?,
            Token::Sign("$") if matches!(self.peek(0), Token::Word(_)) => {
                (Kind::Tag(self.name()?.text), self.arguments()?)
            }
            Token::Sign("$") => return Err(Error::unsupported(start, "the counter `$`")),
            Token::Sign("@") => return Err(Error::unsupported(start, "user-defined functors (`@`)")),
            Token::Word(word) => self.after_word(word, start)?,
            _ => return Err(unexpected),
        };
        self.make(kind, parts, start)
    }

    /// The cell of an atom may be set off by `;`.
    fn arguments(&mut self) -> Result<Vec<Term>> {
        if !self.eat("(") {
            return Ok(Vec::new());
        }
        self.list(")", |it| {
            it.eat(";");
            it.term()
        })
    }

    fn collection(&mut self) -> Result<(Kind, Vec<Term>)> {
        let mut is_map = None;
        let entries = self.list("}", |it| {
            let key = it.term()?;
            if *is_map.get_or_insert(it.sees(0, "->")) {
                Ok(vec![key, it.expect("->").and_then(|()| it.term())?])
            } else {
                Ok(vec![key])
            }
        })?;
        Ok((if is_map == Some(true) { Kind::Map } else { Kind::Set }, entries.concat()))
    }

    fn after_word(&mut self, word: String, start: Span) -> Result<(Kind, Vec<Term>)> {
        let is_call = self.sees(0, "(");
        let aggregate = ["count", "sum", "min", "max"].into_iter().find(|&name| name == word && !self.is_in_function);
        Ok(match word.as_str() {
            "nil" => return Err(Error::unsupported(start, "`nil` and recursive records")),
            "mean" if !is_call && !self.is_in_function => {
                return Err(Error::unsupported(start, "the aggregate `mean`"));
            }
            "as" if self.eat("(") => {
                let value = self.term()?;
                let target = self.expect(",").and_then(|()| self.type_text())?;
                self.expect(")").map(|()| (Kind::Cast(target), vec![value]))?
            }
            "if" if self.is_in_function => (Kind::If, vec![self.term()?, self.after("then")?, self.after("else")?]),
            "fn" if self.is_in_function => (Kind::Lambda(self.parameters()?), vec![self.after("=>")?]),
            "let" if self.is_in_function => {
                let (pattern, value, body) = (self.binary(COMPARISON + 1)?, self.after("=")?, self.after(";")?);
                (Kind::Match, vec![value, pattern, self.always()?, body])
            }
            "case" if self.is_in_function => {
                let subject = self.term()?;
                let arm = |it: &mut Cursor| {
                    Ok([it.term()?, if it.eat("if") { it.term()? } else { it.always()? }, it.after("=>")?])
                };
                let arms = self.expect("{").and_then(|()| self.list("}", arm))?;
                (Kind::Match, [vec![subject], arms.concat()].concat())
            }
            "count" if !is_call && aggregate.is_some() => (Kind::Aggregate("count"), vec![self.aggregated()?]),
            _ => match (aggregate, self.arguments()?) {
                // `min(a, b)` is a call, and `min (a) + b : …` is not.
                (Some(name), mut target) if !is_call || target.len() == 1 && name != "count" => {
                    let first = target.pop().map_or_else(|| self.nested(Cursor::prefixed), Ok)?;
                    let target = self.extend(first, COMPARISON + 1)?;
                    (Kind::Aggregate(name), vec![self.aggregated()?, target])
                }
                (_, arguments) => (if is_call { Kind::Call(word) } else { Kind::Name(word) }, arguments),
            },
        })
    }

    fn after(&mut self, word: &str) -> Result<Term> {
        self.expect(word).and_then(|()| self.term())
    }

    fn always(&self) -> Result<Term> {
        self.make(Kind::Name("true".to_owned()), Vec::new(), self.span())
    }

    fn aggregated(&mut self) -> Result<Term> {
        self.expect(":")?;
        if !self.eat("{") {
            return self.nested(Cursor::primary);
        }
        let body = self.body()?;
        self.expect("}").map(|()| body)
    }
}
