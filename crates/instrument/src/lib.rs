//! Rewrites JavaScript so that it reports what it does, and carries the runtime that takes the
//! reports. Internal to Pellucid: not a public API.
//!
//! Each operation stays where it is, and its operands pass through temporaries. With the hook
//! `getField`, `a.b` becomes
//!
//! ```js
//! (t0 = a, $.getField(sid, iid, t0, "b", t0.b, flags))
//! ```
//!
//! So the engine still raises its own errors, shows no extra stack frames, and keeps a cache for each
//! site. An operation that no hook needs is left as it is. No line moves, and a source map gives the
//! columns back.

mod ahead;
mod hooks;
mod output;
mod rewrite;
mod runtime;
mod selection;
mod service;
mod sites;

pub use ahead::AheadOfTime;
pub use hooks::{Hooks, UnknownHook};
use pellucid_syntax::{Goal, ParseError, SourceFile};
pub use runtime::{RUNTIME_FILES, bundle};
pub use selection::{Patterns, Selection};
pub use service::serve;
use sites::Table;

struct Request<'a> {
    pub source: &'a SourceFile,
    pub goal: Goal,
    /// It is the text of `eval` or `Function`. Such code does not announce its own table.
    pub is_evaluated: bool,
    pub hooks: Hooks,
    /// Tells this script from the others of one run.
    pub sid: u32,
}

struct Instrumented {
    pub code: String,
    pub table: Table,
}

/// The parentheses that we add would overflow V8's parser at about three times this.
const MAX_DEPTH: u32 = 250;

/// Why a text is left as it is.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Parse(#[from] ParseError),
    #[error("its expressions are nested more than {MAX_DEPTH} deep")]
    TooDeep,
}

fn instrument(request: &Request) -> Result<Instrumented, Refusal> {
    pellucid_syntax::with_program(request.source, request.goal, |program, scoping| {
        rewrite::rewrite(request, program, scoping)
    })?
}
