//! The text of a program as a tree. Rules and functions share one grammar of terms.

mod items;
mod lexer;
mod terms;

pub use items::parse;
pub use terms::parse_term;

use crate::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeText {
    Named(Name),
    Tuple(Vec<TypeText>),
    Set(Box<TypeText>),
    Map(Box<TypeText>, Box<TypeText>),
    Function(Vec<TypeText>, Box<TypeText>),
}

pub enum Definition {
    Subtype(Name),
    Union(Vec<Name>),
    Alias(TypeText),
    Tagged(Vec<(Name, Vec<TypeText>)>),
}

pub type Fields = Vec<(Name, TypeText)>;

pub struct RelationText {
    pub name: Name,
    pub columns: Fields,
    pub has_cell: bool,
}

pub struct FunctionText {
    pub name: Name,
    pub parameters: Fields,
    pub result: TypeText,
    pub is_monotone: bool,
    pub is_distributive: bool,
    /// A function that is written in Rust has no body.
    pub body: Option<Term>,
}

pub struct Directive {
    /// `input`, `output` or `printsize`.
    pub kind: &'static str,
    pub relation: Name,
    pub options: Vec<(Name, String)>,
}

#[derive(Default)]
pub struct Items {
    pub types: Vec<(Name, Definition)>,
    pub lattices: Vec<(Name, Vec<(Name, Term)>)>,
    pub relations: Vec<RelationText>,
    pub functions: Vec<FunctionText>,
    pub directives: Vec<Directive>,
    /// A head and its body. A rule with several heads stands once for each.
    pub rules: Vec<(Term, Term)>,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    pub parts: Vec<Term>,
    pub span: Span,
    height: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(i32),
    Text(String),
    Name(String),
    /// An atom, or the call of a function that has a name.
    Call(String),
    /// The callee, then the arguments.
    Apply,
    Tag(String),
    Tuple,
    Set,
    /// Keys and values by turns.
    Map,
    /// In a rule, `,` is `&&` and `;` is `||`. These two take any number of parts.
    Operator(&'static str),
    Cast(TypeText),
    /// The body, then what is aggregated.
    Aggregate(&'static str),
    If,
    /// The subject; then a pattern, a guard and a result for each arm.
    Match,
    Lambda(Fields),
}
