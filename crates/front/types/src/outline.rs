//! What one file says about names and types. Its parts refer to one another by index, and to other files by specifier.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub(crate) type TermIndex = usize;
pub(crate) type ShapeIndex = usize;
pub(crate) type ScopeIndex = usize;
pub(crate) type ParameterIndex = usize;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// That of the file comes first.
    pub(crate) scopes: Vec<Scope>,
    pub(crate) terms: Vec<Term>,
    /// For each term, whether it may mention a type parameter.
    pub(crate) is_generic: Vec<bool>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) parameters: Vec<TypeParameter>,
    /// The specifiers of the files that add to this one's declarations.
    pub(crate) references: Vec<String>,
    pub(crate) is_module: bool,
    /// It is an ES module that runs, so that it lists all its exports.
    pub(crate) is_exact: bool,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scope {
    pub kind: ScopeKind,
    pub parent: Option<ScopeIndex>,
    /// Several declarations of one name merge.
    pub symbols: BTreeMap<String, Vec<Declaration>>,
    /// The symbols that are declared with `export`.
    pub exported: BTreeSet<String>,
    /// Without a list of exports, a declaration file exports all that it declares.
    pub has_export_list: bool,
    /// `export { local as name }`.
    pub renamed: BTreeMap<String, Path>,
    /// `export * from`.
    pub stars: Vec<String>,
    /// `export =`.
    pub assigned: Option<Path>,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum ScopeKind {
    #[default]
    File,
    Namespace(String),
    /// `declare module 'specifier'`.
    Module(String),
    Global,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Declaration {
    Type { parameters: Vec<ParameterIndex>, term: TermIndex },
    Value(TermIndex),
    Namespace(ScopeIndex),
    Import(Path),
}

/// A name such as `a.b.c` or `import('a').b`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Path {
    pub scope: ScopeIndex,
    pub root: Root,
    pub steps: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Root {
    Name(String),
    Module(String),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Term {
    Unknown,
    Undefined,
    Null,
    Boolean,
    Number,
    BigInt,
    String,
    Text(String),
    Symbol,
    This,
    Parameter(ParameterIndex),
    Array(TermIndex),
    Tuple(Vec<TermIndex>),
    Promise(TermIndex),
    Union(Vec<TermIndex>),
    Intersection(Vec<TermIndex>),
    Shape(ShapeIndex),
    /// A type by its name, with its arguments.
    Named(Path, Vec<TermIndex>),
    /// `typeof name`.
    ValueOf(Path),
    /// `object[key]`.
    Member(TermIndex, TermIndex),
    /// An element of an array, at any position.
    ItemOf(TermIndex),
    InstanceOf(TermIndex),
}

/// The body of an interface or a class, an object type, or a function type.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub name: Option<String>,
    pub members: BTreeMap<String, Member>,
    pub parents: Vec<TermIndex>,
    pub calls: Vec<Signature>,
    pub constructs: Vec<Signature>,
    /// What it holds under any other key.
    pub index: Option<TermIndex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub term: TermIndex,
    /// Merged declarations add overloads to it.
    pub is_method: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Signature {
    pub type_parameters: Vec<ParameterIndex>,
    pub this: Option<TermIndex>,
    pub parameters: Vec<TermIndex>,
    pub required: usize,
    /// The type of each further argument.
    pub rest: Option<TermIndex>,
    pub result: TermIndex,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TypeParameter {
    pub default: Option<TermIndex>,
    /// The type of some parameter of a function mentions it.
    pub is_input: bool,
}

impl Outline {
    pub(crate) const UNKNOWN: TermIndex = 0;
    pub(crate) const FILE: ScopeIndex = 0;

    pub(crate) fn new() -> Outline {
        Outline {
            scopes: vec![Scope::default()],
            terms: vec![Term::Unknown],
            is_generic: vec![false],
            shapes: Vec::new(),
            parameters: Vec::new(),
            references: Vec::new(),
            is_module: false,
            is_exact: false,
        }
    }

    pub(crate) fn add(&mut self, term: Term, is_generic: bool) -> TermIndex {
        if term == Term::Unknown {
            return Outline::UNKNOWN;
        }
        self.terms.push(term);
        self.is_generic.push(is_generic);
        self.terms.len() - 1
    }

    pub(crate) fn add_shape(&mut self, shape: Shape) -> ShapeIndex {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    pub(crate) fn declare(&mut self, scope: ScopeIndex, name: &str, declaration: Declaration) {
        self.scopes[scope].symbols.entry(name.to_owned()).or_default().push(declaration);
    }
}

impl Path {
    pub fn name(scope: ScopeIndex, name: &str) -> Path {
        Path { scope, root: Root::Name(name.to_owned()), steps: Vec::new() }
    }

    pub fn module(scope: ScopeIndex, specifier: &str) -> Path {
        Path { scope, root: Root::Module(specifier.to_owned()), steps: Vec::new() }
    }

    pub fn then(mut self, step: &str) -> Path {
        self.steps.push(step.to_owned());
        self
    }
}

impl Signature {
    /// That of a function which takes anything.
    pub fn giving(result: TermIndex) -> Signature {
        let rest = Some(Outline::UNKNOWN);
        Signature { type_parameters: Vec::new(), this: None, parameters: Vec::new(), required: 0, rest, result }
    }
}
