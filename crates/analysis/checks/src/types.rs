//! What a value is in every context. A result that is wrong without throwing is a mistake only if it is always wrong,
//! since code that takes values of many types is idle for some of them.

use pellucid_hosts::{Atom, Shape};
use pellucid_ir::{BinaryOp, CallKind, Constant, FunctionId, Name, Op, Site, UnaryOp};
use pellucid_points_to::{Kind, Presence, Token};

use crate::Context;

/// How many operators deep a type is worked out.
const DEPTH: u8 = 4;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Types: u16 {
        const NULLISH = 1;
        const BOOLEAN = 1 << 1;
        /// A number or a bigint: points-to does not tell them apart after arithmetic.
        const NUMBER = 1 << 2;
        const STRING = 1 << 3;
        const SYMBOL = 1 << 4;
        const FUNCTION = 1 << 5;
        const ARRAY = 1 << 6;
        const PROMISE = 1 << 7;
        /// Any other object.
        const OBJECT = 1 << 8;
    }
}

impl Types {
    pub const OBJECTS: Types = Types::FUNCTION.union(Types::ARRAY).union(Types::PROMISE).union(Types::OBJECT);

    pub fn declared(ty: &[Atom]) -> Types {
        let of_atom = |atom: &Atom| match atom {
            Atom::Undefined | Atom::Null => Types::NULLISH,
            Atom::Boolean => Types::BOOLEAN,
            Atom::Number | Atom::BigInt => Types::NUMBER,
            Atom::String => Types::STRING,
            Atom::Symbol | Atom::WellKnownSymbol(_) => Types::SYMBOL,
            Atom::Callback(_) => Types::FUNCTION,
            Atom::Array(_) => Types::ARRAY,
            Atom::Promise(_) => Types::PROMISE,
            Atom::Object(_) | Atom::Instance(_) => Types::OBJECTS,
            Atom::This | Atom::Unknown => Types::all(),
        };
        ty.iter().map(of_atom).collect()
    }

    /// As in "a string or an array".
    pub fn describe(self) -> String {
        let words = [
            (Types::BOOLEAN, "a boolean"),
            (Types::NUMBER, "a number"),
            (Types::STRING, "a string"),
            (Types::SYMBOL, "a symbol"),
            (Types::FUNCTION, "a function"),
            (Types::ARRAY, "an array"),
            (Types::PROMISE, "a promise"),
            (Types::OBJECT, "an object"),
        ];
        let present: Vec<&str> = words.into_iter().filter(|it| self.contains(it.0)).map(|it| it.1).collect();
        if present.is_empty() { "null or undefined".to_owned() } else { present.join(" or ") }
    }
}

impl Context<'_> {
    /// The types that the value may have, which are all of them if it is not known. A field may also be unset.
    pub fn types(&self, site: Site) -> Types {
        self.types_within(site, DEPTH)
    }

    fn types_within(&self, site: Site, depth: u8) -> Types {
        use BinaryOp::*;
        let source = self.source(site);
        match *self.op(source) {
            Op::Template(_) | Op::Unary(UnaryOp::TypeOf, _) => Types::STRING,
            Op::Binary(Add, left, right) => {
                let of = |operand| match depth.checked_sub(1) {
                    Some(depth) => self.types_within(source.function.at(operand), depth),
                    None => Types::all(),
                };
                match (of(left), of(right)) {
                    (Types::STRING, _) | (_, Types::STRING) => Types::STRING,
                    (Types::NUMBER, Types::NUMBER) => Types::NUMBER,
                    _ => Types::NUMBER | Types::STRING,
                }
            }
            _ => match self.known(site) {
                Some(tokens) => tokens.into_iter().map(|token| self.type_of(token)).collect(),
                // Whatever has this method makes a string with it.
                None if self.method_name(source) == Some("toString") => Types::STRING,
                None if self.is_count_of_arguments(source) => Types::NUMBER,
                None => Types::all(),
            },
        }
    }

    pub fn type_of(&self, token: Token) -> Types {
        match self.facts.kind(token) {
            Kind::Unknown => Types::all(),
            Kind::Undefined | Kind::Null => Types::NULLISH,
            Kind::Boolean => Types::BOOLEAN,
            Kind::Number | Kind::BigInt => Types::NUMBER,
            Kind::String => Types::STRING,
            Kind::Symbol => Types::SYMBOL,
            Kind::Array => Types::ARRAY,
            Kind::Promise => Types::PROMISE,
            _ if self.facts.is_function(token) => Types::FUNCTION,
            _ if self.facts.may_be_callable(token) => Types::OBJECTS,
            _ => Types::OBJECT,
        }
    }

    /// All that the value may be, if the program puts only known values there.
    pub fn known(&self, site: Site) -> Option<Vec<Token>> {
        let tokens = self.known_part(site);
        let is_guess = |&token: &Token| self.facts.symbolic(token).is_some();
        let is_complete = || self.is_closed(site) || self.is_result_of_own_method(self.source(site));
        (!tokens.is_empty() && !tokens.iter().any(is_guess) && is_complete() && !self.is_read_from_section(site))
            .then_some(tokens)
    }

    /// Outside code might replace a method of an exported class, and is trusted to keep the type of its result.
    fn is_result_of_own_method(&self, site: Site) -> bool {
        let callees = self.callees(site);
        self.receiver(site).is_some_and(|it| self.is_this(it))
            && !callees.is_empty()
            && callees
                .iter()
                .all(|&it| self.returned(it).next().is_some() && self.returned(it).all(|it| self.is_closed(it)))
    }

    /// Whether the value is read from a `this` that is taken to be a literal inside another, as the `computed` of a
    /// component is. A framework runs such methods on an object of its own making.
    pub fn is_read_from_section(&self, site: Site) -> bool {
        let is_section = |token: Token| {
            let literal = self.facts.origin(token).filter(|&it| matches!(self.op(it), Op::NewObject));
            let holds = |user: Site, literal: Site| match *self.op(user) {
                Op::Define { value, .. } => user.function.at(value) == literal,
                _ => false,
            };
            literal.is_some_and(|literal| self.using(literal).any(|user| holds(user, literal)))
        };
        let read = self.program.access(self.source(site));
        read.is_some_and(|(object, _)| self.is_this(object) && self.known_part(object).into_iter().any(is_section))
    }

    fn is_count_of_arguments(&self, read: Site) -> bool {
        let is_of_arguments = |(object, _)| matches!(self.op(self.source(object)), Op::Arguments);
        self.is_length(read) && self.program.access(read).is_some_and(is_of_arguments)
    }

    pub fn is_length(&self, site: Site) -> bool {
        self.program.access(self.source(site)).is_some_and(|(_, name)| name == Name::LENGTH)
    }

    /// What the value is known to be at times, whatever else it may be.
    pub fn known_part(&self, site: Site) -> Vec<Token> {
        let mut tokens = self.facts.tokens(site);
        tokens.retain(|&token| self.facts.kind(token) != Kind::Unknown);
        tokens
    }

    /// The constant that the value always is.
    pub fn constant(&self, site: Site) -> Option<Constant> {
        let source = self.source(site);
        match *self.op(source) {
            Op::Constant(constant) => Some(constant),
            Op::Unary(UnaryOp::Negate, operand) => match *self.op(source.function.at(operand)) {
                Op::Constant(Constant::Number(number)) => Some(Constant::Number(-number)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn constant_number(&self, site: Site) -> Option<f64> {
        if let Constant::Number(number) = self.constant(site)? { Some(number) } else { None }
    }

    pub fn constant_text(&self, site: Site) -> Option<&'static str> {
        if let Constant::String(text) = self.constant(site)? { Some(text.as_str()) } else { None }
    }

    pub fn method_name(&self, call: Site) -> Option<&'static str> {
        self.program.function(call.function).method_name(call.value)
    }

    /// The program's own functions that the value is known to be. It is empty if it may also be a built-in.
    pub fn functions(&self, site: Site) -> Vec<FunctionId> {
        let mut functions = Vec::new();
        for token in self.known_part(site) {
            match self.facts.kind(token) {
                Kind::Function(function) if !functions.contains(&function) => functions.push(function),
                Kind::Function(_) => {}
                _ if self.facts.may_be_callable(token) => return Vec::new(),
                _ => {}
            }
        }
        functions
    }

    /// The same for the callee of a call.
    pub fn callees(&self, site: Site) -> Vec<FunctionId> {
        match self.op(site) {
            Op::Call(call) if call.kind == CallKind::Plain => self.functions(site.function.at(call.callee)),
            _ => Vec::new(),
        }
    }

    /// The built-ins that a call is known to run. It is empty if the call may run anything else.
    pub fn builtins(&self, site: Site) -> Vec<&'static Shape> {
        let Op::Call(call) = self.op(site) else { return Vec::new() };
        let callee = site.function.at(call.callee);
        let mut shapes = Vec::new();
        for token in self.facts.tokens(callee) {
            match self.facts.kind(token) {
                Kind::Host(shape) => shapes.push(shape.get()),
                Kind::Undefined | Kind::Null | Kind::Unknown => {}
                _ => return Vec::new(),
            }
        }
        let is_on_known = || call.this.is_some_and(|this| self.known(site.function.at(this)).is_some());
        if !shapes.is_empty() && (self.is_closed(callee) || is_on_known()) { shapes } else { Vec::new() }
    }

    /// The method of strings or arrays that a call runs. If the receiver is unknown, this is the one of that name,
    /// provided that the program defines no such method itself.
    pub fn standard_method(&self, site: Site) -> Option<&'static Shape> {
        let (Op::Call(call), Some(name)) = (self.op(site), self.method_name(site)) else { return None };
        let on = |class: &str| Some(pellucid_hosts::shape_named(&format!("{class}.prototype.{name}"))?.get());
        let method = on("Array").or_else(|| on("String"))?;
        let is_standard = |shape: &Shape| shape.is_complete && shape.is_method();
        if let Some(&known) = self.builtins(site).first() {
            return is_standard(known).then_some(known);
        }
        let fits = |&token: &Token| match self.facts.kind(token) {
            Kind::Host(shape) => is_standard(shape.get()),
            kind => matches!(kind, Kind::Undefined | Kind::Null),
        };
        let is_free = self.vocabulary.writes(Name::new(name)).is_empty();
        (is_free && self.known_part(site.function.at(call.callee)).iter().all(fits)).then_some(method)
    }

    /// Whether it is an object of the program that has no `name` and no symbols but those of `Object.prototype`.
    pub fn is_bare_object(&self, token: Token, name: &str) -> bool {
        let (facts, name) = (self.facts, Name::new(name));
        let is_made = match facts.kind(token) {
            Kind::Object => facts.origin(token).is_some_and(|origin| matches!(self.op(origin), Op::NewObject)),
            Kind::Instance(class) => matches!(facts.kind(class), Kind::Function(_)),
            _ => false,
        };
        is_made
            && facts.shapes(token).iter().all(|shape| shape.path == "Object.prototype")
            && facts.written_presence(token, Name::new("@@iterator")) == Presence::Absent
            && !facts.is_own_property(token, name)
            && !facts.has_symbol_keys(token)
            && !self.members.is_extended_unseen(token)
    }

    /// Whether the value is always an instance of `Error`.
    pub fn is_error(&self, site: Site) -> bool {
        let inherits = |&token: &Token| self.facts.shapes(token).iter().any(|shape| shape.path == "Error.prototype");
        self.known(site).is_some_and(|tokens| tokens.iter().all(inherits))
    }
}
