//! What use analysis has made up.

use pellucid_ir::{Name, Site};
use pellucid_types::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Token;

/// The result of use analysis.
#[derive(Default)]
pub(crate) struct Guesses {
    pub symbolics: FxHashMap<Token, Symbolic>,
    /// The calls of the project that had a callee before it.
    pub resolved_before: FxHashSet<Site>,
}

impl Guesses {
    /// The path from its origin to a symbolic object.
    pub fn path_of(&self, token: Token) -> Vec<Segment> {
        let parent = |token: Token| self.symbolics[&token].parent;
        let mut steps: Vec<Segment> =
            std::iter::successors(parent(token), |&(token, _)| parent(token)).map(|(_, step)| step).collect();
        steps.reverse();
        steps
    }
}

/// An object that nobody has seen made.
#[derive(Clone, Debug, Default)]
pub struct Symbolic {
    pub origin: Origin,
    /// `None` for the origin itself.
    pub parent: Option<(Token, Segment)>,
    pub(crate) depth: u8,
    /// The properties that the project reads from it and has not put there.
    pub reads: Vec<Name>,
    /// Its type in the `.d.ts` files of its package.
    pub declared: Option<ObjectId>,
    /// The known objects and prototypes that it is taken for.
    pub unified: Vec<Token>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// A module with this specifier.
    Module(Name),
    Global(Name),
    /// Some other unknown value.
    #[default]
    Unnamed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Segment {
    Member(Name),
    /// The result of a call.
    Result,
    Instance,
    /// What lies under an index or a computed name.
    Element,
    /// The value of a promise.
    Fulfilment,
    /// What a function gets that is passed at the position `callback`.
    Argument {
        callback: u8,
        parameter: u8,
    },
}

/// Spells out a path, as in `ws.Server.prototype.on(#0).send`, where `#0` is the first parameter of a callback.
pub fn path_text(origin: Origin, steps: &[Segment]) -> Option<String> {
    let (Origin::Module(name) | Origin::Global(name)) = origin else { return None };
    Some(steps.iter().fold(name.as_str().to_owned(), |path, step| match step {
        Segment::Member(name) => format!("{path}.{name}"),
        Segment::Result => format!("{path}()"),
        Segment::Instance => format!("{path}.prototype"),
        Segment::Element => format!("{path}[]"),
        Segment::Fulfilment => path,
        Segment::Argument { parameter, .. } => format!("{path}(#{parameter})"),
    }))
}
