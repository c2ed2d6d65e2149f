//! Declarations, directives and rules.

use super::lexer::{Cursor, Token};
use super::{Definition, Directive, Fields, FunctionText, Items, Kind, Name, RelationText, Term, TypeText};
use crate::{Error, Result};

/// These words tell Soufflé how to evaluate a relation, and do not change the result.
const HINTS: [&str; 7] = ["btree", "brie", "btree_delete", "inline", "no_inline", "magic", "no_magic"];

pub fn parse(text: &str, source: usize, items: &mut Items) -> Result<()> {
    let mut cursor = Cursor::new(text, source)?;
    loop {
        match *cursor.peek(0) {
            Token::End => return Ok(()),
            Token::Directive(name) => cursor.directive(name, items)?,
            Token::Sign(".") if let Token::Word(name) = cursor.peek(1) => {
                return Err(Error::new(cursor.span(), format!("there is no directive `.{name}`")));
            }
            _ => cursor.rule(items)?,
        }
    }
}

impl Cursor {
    fn directive(&mut self, kind: &'static str, items: &mut Items) -> Result<()> {
        let span = self.span();
        self.next();
        match kind {
            "decl" => self.relations(items)?,
            "type" => items.types.push((self.name()?, self.definition()?)),
            "function" | "extern" => items.functions.push(self.function(kind == "function")?),
            "lattice" => {
                let name = self.name()?;
                self.expect("{")?;
                let operation = |it: &mut Cursor| Ok((it.name()?, it.expect(":").and_then(|()| it.function_body())?));
                items.lattices.push((name, self.list("}", operation)?));
            }
            "input" | "output" | "printsize" => {
                let relations = self.separated(",", Cursor::name)?;
                let options = if self.eat("(") { self.list(")", Cursor::option)? } else { Vec::new() };
                let directive = |relation| Directive { kind, relation, options: options.clone() };
                items.directives.extend(relations.into_iter().map(directive));
            }
            "plan" => drop(self.separated(",", |it| it.term().and_then(|_| it.expect(":")).and_then(|()| it.term()))?),
            "pragma" if matches!(self.peek(0), Token::Text(name) if name == "magic-transform") => {
                while matches!(self.peek(0), Token::Text(_)) {
                    self.next();
                }
            }
            "comp" | "init" | "override" => return Err(Error::unsupported(span, &format!("components (`.{kind}`)"))),
            "functor" => {
                return Err(Error::unsupported(span, "user-defined functors (`.functor`)").help("write a `.function`"));
            }
            _ => return Err(Error::unsupported(span, &format!("`.{kind}`"))),
        }
        Ok(())
    }

    fn option(&mut self) -> Result<(Name, String)> {
        let key = self.name()?;
        self.expect("=")?;
        let (Token::Text(value) | Token::Word(value)) = self.peek(0).clone() else {
            return Err(self.expected("a string"));
        };
        self.next();
        Ok((key, value))
    }

    fn relations(&mut self, items: &mut Items) -> Result<()> {
        let names = self.separated(",", Cursor::name)?;
        self.expect("(")?;
        let mut has_cell = false;
        let columns = self.list(")", |it| {
            if has_cell {
                return Err(Error::new(it.span(), "only one column, the lattice, may follow the `;`"));
            }
            has_cell = it.eat(";");
            it.field()
        })?;
        // A word without arguments cannot start a rule.
        while let Token::Word(word) = self.peek(0).clone()
            && !self.sees(1, "(")
        {
            match word.as_str() {
                "choice" => return Err(Error::unsupported(self.span(), "`choice-domain`")),
                "eqrel" | "overridable" | "input" | "output" | "printsize" => {
                    return Err(Error::unsupported(self.span(), &format!("the qualifier `{word}`")));
                }
                hint if HINTS.contains(&hint) => self.next(),
                _ => break,
            };
        }
        items.relations.extend(names.into_iter().map(|name| RelationText { name, columns: columns.clone(), has_cell }));
        Ok(())
    }

    fn field(&mut self) -> Result<(Name, TypeText)> {
        let name = self.name()?;
        self.expect(":")?;
        Ok((name, self.type_text()?))
    }

    pub(super) fn parameters(&mut self) -> Result<Fields> {
        self.expect("(")?;
        self.list(")", Cursor::field)
    }

    /// The name of a component is only for the reader, and may be left out.
    fn component(&mut self) -> Result<TypeText> {
        if self.sees(1, ":") { Ok(self.field()?.1) } else { self.type_text() }
    }

    pub(super) fn type_text(&mut self) -> Result<TypeText> {
        self.nested(|it| {
            if it.eat("[") {
                Ok(TypeText::Tuple(it.list("]", Cursor::component)?))
            } else if it.eat("{") {
                let first = Box::new(it.type_text()?);
                let whole =
                    if it.eat("->") { TypeText::Map(first, Box::new(it.type_text()?)) } else { TypeText::Set(first) };
                it.expect("}").map(|()| whole)
            } else if it.sees(1, "(") && it.eat("fn") {
                it.next();
                let parameters = it.list(")", Cursor::component)?;
                it.expect(":")?;
                Ok(TypeText::Function(parameters, Box::new(it.type_text()?)))
            } else {
                it.name().map(TypeText::Named).map_err(|_| it.expected("a type"))
            }
        })
    }

    fn definition(&mut self) -> Result<Definition> {
        if self.eat("<:") {
            return Ok(Definition::Subtype(self.name()?));
        }
        if !self.eat("=") {
            return Err(self.expected("`<:` or `=`"));
        }
        let variant =
            |it: &mut Cursor| Ok((it.name()?, it.expect("{").and_then(|()| it.list("}", Cursor::component))?));
        Ok(match self.peek(0) {
            Token::Word(_) if self.sees(1, "{") => Definition::Tagged(self.separated("|", variant)?),
            Token::Word(_) if self.sees(1, "|") => Definition::Union(self.separated("|", Cursor::name)?),
            _ => Definition::Alias(self.type_text()?),
        })
    }

    fn function(&mut self, has_body: bool) -> Result<FunctionText> {
        let (mut is_monotone, mut is_distributive) = (false, false);
        if !self.sees(1, "(") {
            (is_monotone, is_distributive) = (self.eat("monotone"), self.eat("distributive"));
        }
        let (name, parameters) = (self.name()?, self.parameters()?);
        self.expect(":")?;
        let result = self.type_text()?;
        let body = has_body.then(|| self.expect("=").and_then(|()| self.function_body())).transpose()?;
        Ok(FunctionText { name, parameters, result, is_monotone, is_distributive, body })
    }

    fn function_body(&mut self) -> Result<Term> {
        self.is_in_function = true;
        let body = self.term();
        self.is_in_function = false;
        body
    }

    fn rule(&mut self, items: &mut Items) -> Result<()> {
        let heads = self.separated(",", Cursor::term)?;
        if let Some(head) = heads.iter().find(|head| !matches!(head.kind, Kind::Call(_))) {
            return Err(match head.kind {
                Kind::Operator("<=") => Error::unsupported(head.span, "subsumption").help("use a lattice"),
                _ => Error::new(head.span, "a rule starts with an atom, such as `path(x, y)`"),
            });
        }
        let body =
            if self.eat(":-") { self.body()? } else { self.make(Kind::Operator("&&"), Vec::new(), heads[0].span)? };
        self.expect(".")?;
        items.rules.extend(heads.into_iter().map(|head| (head, body.clone())));
        Ok(())
    }
}
