//! The flow- and context-sensitive abstract interpreter, and the search for witnesses in [`Witnesses`]. Internal to
//! Pellucid: not a public API.
//!
//! The program is analyzed in *runs*. A run starts at a *root*, which is a module's top level or a
//! function, and follows its calls while its budget lasts. Each context of a function is a *frame*,
//! with a register for each SSA value. The heap lives in a solver of `pellucid-fixpoint`.
//!
//! An object is *local* if the run has seen it made: the run then knows its properties at each point,
//! and can overwrite them. Any other object is *ambient*, a token of the points-to analysis, which
//! also answers for its properties. In
//!
//! ```js
//! function start(options) { const job = { done: null }; job.done(); queue.push(job); job.done(); }
//! ```
//!
//! with `start` as the root, `options` and `queue` are ambient and `job` is local, so the first
//! `job.done` is exactly `null`. The push makes `job` *escape*: from there on it may also hold whatever
//! points-to says, and is marked *inexact*. Tests on inexact values rule out no branch.
//!
//! Whatever a run does not follow (a call past the budget, a callback, an export) becomes a root of its
//! own, so every function of the project is analyzed. Runs are independent, and go in parallel.

mod assumptions;
mod layout;
mod limits;
mod roots;
mod run;
mod value;
mod witness;

pub use pellucid_domains::{Kinds, Number, ObjectId, StringDomain};
pub use roots::{Depth, Summary, analyze};
pub use run::{Answer, FrameId, Lookup, ObjectView, Place, Run};
pub use value::{Value, Word};
pub use witness::{Branch, Cause, Evidence, Failure, Guards, Passage, Sorts, Usage, Use, Witnesses};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub strings: StringDomain,
    pub solver: SolverKind,
    /// The steps that each root may spend on following calls, in place of the usual number.
    pub budget: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SolverKind {
    #[default]
    Sparse,
    /// Gives the same results, slowly. It is the reference for the other.
    Dense,
}
