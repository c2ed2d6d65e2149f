//! Datalog with lattices: its checker, its solver and its verifier. Internal to Pellucid: not a public API.
//!
//! `syntax` parses, and `check` makes a [`Program`] of that. `solve` finds its least solution, and `verify` proves that
//! there is one; both run its functions through `eval`. docs/manual/rule-language.md describes the language.
//! This crate knows nothing of JavaScript.

mod check;
mod eval;
pub mod files;
mod program;
mod solve;
mod syntax;
mod types;
mod values;
mod verify;

use std::sync::OnceLock;

pub use check::compile;
pub use program::{Channel, Program, Relation, RelationId};
pub use solve::{Database, Derivation, Fact, Limits};
pub use values::Datum;
pub use verify::{Obligation, Verdict, verify};

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// A range of bytes in one of the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

/// Small, since every step of evaluation returns one or a word.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(pub Box<Problem>);

type Result<T> = std::result::Result<T, Error>;

/// A function in Rust that programs can declare with `.extern`. It has to be pure.
#[derive(Debug)]
pub struct External {
    pub name: &'static str,
    /// The type as the language writes it, such as `fn(symbol, number): bool`.
    pub signature: &'static str,
    pub call: fn(&[Datum]) -> std::result::Result<Datum, String>,
}

impl Error {
    fn new(span: Span, message: impl Into<String>) -> Error {
        Error(Box::new(Problem { span, message: message.into(), help: None }))
    }

    fn unsupported(span: Span, feature: &str) -> Error {
        Error::new(span, Error::unsupported_message(feature))
    }

    fn unsupported_message(feature: &str) -> String {
        format!("this feature of Soufflé is not supported: {feature}")
    }

    fn help(mut self, help: impl Into<String>) -> Error {
        self.0.help = Some(help.into());
        self
    }
}

/// Types, calls and joins recurse as deep as a program is long, so they get threads with large stacks.
fn with_large_stacks<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: OnceLock<Option<rayon::ThreadPool>> = OnceLock::new();
    match POOL.get_or_init(|| rayon::ThreadPoolBuilder::new().stack_size(256 << 20).build().ok()) {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
