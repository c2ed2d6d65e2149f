//! What the tables say about a host object.

use crate::{Behaviour, Effect, Timing};

/// A shape in the tables. [`ShapeId::get`] gives its description.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ShapeId(pub(crate) u32);

/// One host object (a namespace, a constructor, a function), or what all the objects of one kind have.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Shape {
    /// A unique name, such as `Array`, `Array.prototype`, `Array.prototype.map` or `node:fs.readFile`.
    pub path: &'static str,
    /// The own members, sorted by name. A well-known symbol is spelled as in `@@iterator`.
    pub members: Vec<Member>,
    /// The next links of the prototype chain, nearest first. Only `Object.prototype` has none.
    pub parents: Vec<ShapeId>,
    pub call: Option<Signature>,
    pub construct: Option<Signature>,
    /// The value under a numeric or a string index.
    pub index: Option<Type>,
    /// Any name may exist, as in `process.env`.
    pub has_string_index: bool,
    /// What `for of` or `for await` gives, if the object is iterable.
    pub items: Option<Type>,
    /// The events that this kind of emitter adds to those of its parents, sorted by name.
    pub events: Vec<Event>,
    /// The shape and its parents list every member that exists. Only ECMAScript's own shapes promise this.
    pub is_complete: bool,
    pub behaviour: Behaviour,
}

impl Shape {
    /// The own member of that name.
    pub fn member(&self, name: &str) -> Option<&Member> {
        let index = self.members.binary_search_by(|member| member.name.cmp(name)).ok()?;
        Some(&self.members[index])
    }

    /// This shape, and all that it inherits from.
    pub fn chain(&'static self) -> Vec<&'static Shape> {
        std::iter::once(self).chain(self.parents.iter().flat_map(|parent| parent.get().chain())).collect()
    }

    /// The own or inherited member of that name.
    pub fn find(&self, name: &str) -> Option<&Member> {
        self.member(name).or_else(|| self.parents.iter().find_map(|parent| parent.get().find(name)))
    }

    pub fn is_web(&self) -> bool {
        self.path.starts_with("web:")
    }

    /// Whether it is what the instances of some constructor or interface inherit.
    pub fn is_prototype(&self) -> bool {
        self.path.ends_with(".prototype")
    }

    /// Whether it is a member of a prototype, and so works on its receiver.
    pub fn is_method(&self) -> bool {
        self.path.contains(".prototype.")
    }

    /// Whether the function changes nothing, so that a call is useless if its result is dropped. A callback that it is
    /// given may have effects of its own.
    pub fn is_pure(&self) -> bool {
        self.behaviour.effect == Effect::Pure
    }

    /// When the function calls its callbacks. Those of ECMAScript do so at once, unless the table says otherwise.
    pub fn timing(&self) -> Timing {
        self.behaviour.timing.unwrap_or(if self.is_complete { Timing::Now } else { Timing::Unknown })
    }

    /// Whether a name that the tables lack is really absent, apart from internals that start with `_`.
    pub fn lists_all_members(&self) -> bool {
        !self.has_string_index && (self.is_complete || self.behaviour.lists_all_members)
    }

    /// The path, for a message.
    pub fn name(&self) -> &'static str {
        self.path.trim_start_matches("web:").trim_end_matches(".any")
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Member {
    pub name: &'static str,
    /// The type includes [`Atom::Undefined`] if the member is optional.
    pub ty: Type,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Event {
    pub name: &'static str,
    /// What a listener receives.
    pub arguments: Vec<Type>,
}

/// All the overloads of a function, merged position by position.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Signature {
    pub parameters: Vec<Type>,
    /// The type of each argument after `parameters`.
    pub rest: Option<Type>,
    /// The fewest arguments that any overload takes.
    pub required: usize,
    pub returns: Type,
}

/// A union. The empty one is the type of what never returns.
pub type Type = Vec<Atom>;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Atom {
    /// `any`, `unknown`, a type parameter, or whatever is too complex.
    Unknown,
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Symbol,
    /// The type of `Symbol.iterator` is `WellKnownSymbol("@@iterator")`.
    WellKnownSymbol(&'static str),
    /// The receiver.
    This,
    /// That very object: a namespace, a constructor, a method, or a constructor's `prototype`.
    Object(ShapeId),
    /// Some object whose prototype is that shape. If the shape can be called, so can the object.
    Instance(ShapeId),
    Array(Type),
    Promise(Type),
    /// A function that the program provides. The signature tells what the host passes to it.
    Callback(Box<Signature>),
}
