//! Symbolic values. Two values with one term are the same in every run that takes the path under search.

use index_vec::IndexVec;
use pellucid_ir::{BlockId, CellId, Name, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::sorts::Literal;
use crate::limits;

index_vec::define_index_type! { pub(super) struct TermId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Literal(Literal),
    Parameter(u32),
    This,
    /// What a place in memory has held since the last time that something unknown may have been put there.
    Contents(Address, Epoch),
    /// What an instruction gives, where nothing more is known of it.
    Result(Value),
    /// A boolean that says whether two values are so related.
    Relation(Relation, TermId, TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Address {
    Cell(CellId),
    Global(Name),
    Field(TermId, Name),
    /// A property under a computed key.
    Entry(TermId, TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Epoch {
    /// The start of the function, or the time when the object became known.
    Start,
    After(Value),
    /// The start of a later round of a loop, or of a `catch`.
    Block(BlockId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    Same,
    LooselyEqual,
    Less,
    InstanceOf,
    Has,
}

/// A name for an input of a function that its callers understand too, such as `this.socket.port`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct AccessPath {
    pub root: Root,
    pub names: SmallVec<[Name; limits::ACCESS_PATH]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Root {
    Parameter(u32),
    This,
    /// A variable of an outer function.
    Cell(CellId),
}

#[derive(Default)]
pub(super) struct Terms {
    all: IndexVec<TermId, Term>,
    ids: FxHashMap<Term, TermId>,
}

impl Terms {
    pub fn intern(&mut self, term: Term) -> TermId {
        *self.ids.entry(term).or_insert_with(|| self.all.push(term))
    }

    pub fn get(&self, id: TermId) -> Term {
        self.all[id]
    }

    pub fn literal(&self, id: TermId) -> Option<Literal> {
        if let Term::Literal(literal) = self.all[id] { Some(literal) } else { None }
    }

    /// The object that the term is read from.
    pub fn holder(&self, id: TermId) -> Option<TermId> {
        match self.all[id] {
            Term::Contents(Address::Field(object, _) | Address::Entry(object, _), _) => Some(object),
            _ => None,
        }
    }

    /// Gives `None` unless the term is an input as it was when the function started.
    pub fn access_path(&self, mut id: TermId) -> Option<AccessPath> {
        let mut names = SmallVec::new();
        let root = loop {
            match self.all[id] {
                Term::Parameter(position) => break Root::Parameter(position),
                Term::This => break Root::This,
                Term::Contents(Address::Cell(cell), Epoch::Start) => break Root::Cell(cell),
                Term::Contents(Address::Field(object, name), Epoch::Start) if names.len() < limits::ACCESS_PATH => {
                    names.insert(0, name);
                    id = object;
                }
                _ => return None,
            }
        };
        Some(AccessPath { root, names })
    }
}
