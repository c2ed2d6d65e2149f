//! Reads one line of `tables/shapes.txt`: a path, then fields, with tabs between them.
//!
//! ```text
//! field     = "complete" | "open" | "parent " path | "call " signature | "new " signature
//!           | "index " type | "items " type | "." name " " type | "on " name " (" types ")"
//! signature = "(" required ";" types ";" [rest type] ";" result type ")"
//! types     = [type {"," type}]
//! type      = "!" (never) | atom {"|" atom}
//! atom      = "?" (unknown) | "u" (undefined) | "0" (null) | "b" (boolean) | "n" (number) | "i" (bigint)
//!           | "s" (string) | "y" (symbol) | "t" (this) | "@@" name
//!           | "{" path "}" (that object) | "=" (the object at this member's path) | "<" path ">" (an instance)
//!           | "[" type "]" (array) | "p[" type "]" (promise) | signature (callback)
//! ```

use crate::Behaviour;
use crate::shape::{Atom, Event, Member, Shape, Signature, Type};
use crate::tables::shape_named;

pub(crate) fn parse_shape(line: &'static str) -> Option<Shape> {
    let mut fields = line.split('\t');
    let path = fields.next()?;
    let mut shape = Shape { path, behaviour: Behaviour::of(path), ..Shape::default() };
    for field in fields {
        let (head, rest) = field.rsplit_once(' ').unwrap_or((field, ""));
        let mut reader = Reader { rest, owner: shape.path, head };
        match head {
            "complete" => shape.is_complete = true,
            "open" => shape.has_string_index = true,
            "parent" => shape.parents.push(shape_named(rest)?),
            "call" => shape.call = Some(reader.signature()?),
            "new" => shape.construct = Some(reader.signature()?),
            "index" => shape.index = Some(reader.union()?),
            "items" => shape.items = Some(reader.union()?),
            _ => match head.strip_prefix('.') {
                Some(name) => shape.members.push(Member { name, ty: reader.union()? }),
                None => {
                    reader.expect('(')?;
                    shape.events.push(Event { name: head.strip_prefix("on ")?, arguments: reader.list(')')? });
                }
            },
        }
    }
    if shape.behaviour.does_nothing {
        let (rest, returns) = (Some(vec![Atom::Unknown]), vec![Atom::Undefined]);
        shape.call = Some(Signature { parameters: Vec::new(), rest, required: 0, returns });
    }
    Some(shape)
}

struct Reader {
    rest: &'static str,
    /// The path of the shape and the head of the field, which together are the path of a member.
    owner: &'static str,
    head: &'static str,
}

impl Reader {
    fn signature(&mut self) -> Option<Signature> {
        self.expect('(')?;
        let required = self.until(';')?.parse().ok()?;
        let parameters = self.list(';')?;
        let rest = self.list(';')?.pop();
        let returns = self.list(')')?.pop()?;
        Some(Signature { parameters, rest, required, returns })
    }

    fn list(&mut self, end: char) -> Option<Vec<Type>> {
        let mut types = Vec::new();
        while !self.eat(end) {
            types.push(self.union()?);
            self.eat(',');
        }
        Some(types)
    }

    fn union(&mut self) -> Option<Type> {
        if self.eat('!') {
            return Some(Type::new());
        }
        let mut atoms = vec![self.atom()?];
        while self.eat('|') {
            atoms.push(self.atom()?);
        }
        Some(atoms)
    }

    fn atom(&mut self) -> Option<Atom> {
        if self.rest.starts_with('(') {
            return Some(Atom::Callback(Box::new(self.signature()?)));
        }
        if self.rest.starts_with('@') {
            let end = self.rest.find(|c: char| c != '@' && !c.is_ascii_alphabetic()).unwrap_or(self.rest.len());
            return Some(Atom::WellKnownSymbol(self.take(end)?));
        }
        Some(match self.take(1)? {
            "?" => Atom::Unknown,
            "u" => Atom::Undefined,
            "0" => Atom::Null,
            "b" => Atom::Boolean,
            "n" => Atom::Number,
            "i" => Atom::BigInt,
            "s" => Atom::String,
            "y" => Atom::Symbol,
            "t" => Atom::This,
            "=" => Atom::Object(shape_named(&[self.owner, self.head].concat())?),
            "{" => Atom::Object(shape_named(self.until('}')?)?),
            "<" => Atom::Instance(shape_named(self.until('>')?)?),
            "[" => Atom::Array(self.list(']')?.pop()?),
            "p" if self.eat('[') => Atom::Promise(self.list(']')?.pop()?),
            _ => return None,
        })
    }

    fn take(&mut self, length: usize) -> Option<&'static str> {
        let taken;
        (taken, self.rest) = self.rest.split_at_checked(length)?;
        Some(taken)
    }

    fn until(&mut self, end: char) -> Option<&'static str> {
        let taken;
        (taken, self.rest) = self.rest.split_once(end)?;
        Some(taken)
    }

    fn expect(&mut self, expected: char) -> Option<()> {
        self.rest = self.rest.strip_prefix(expected)?;
        Some(())
    }

    fn eat(&mut self, expected: char) -> bool {
        self.expect(expected).is_some()
    }
}
