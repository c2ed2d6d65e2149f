//! The whole-program points-to analysis and its call graph. Internal to Pellucid: not a public API.
//!
//! A *token* stands for some of the values of a run: all numbers, one string, or the objects that one
//! instruction makes. The analysis finds the tokens that each value, cell and property may hold. It
//! ignores the order of statements, except that locals are in SSA form. For
//!
//! ```js
//! const handlers = { open() {} };
//! function run(table) { table.open(); }
//! run(handlers);
//! ```
//!
//! the top level makes tokens for the object, `open` and `run`, and puts a *rule* on the callee of the
//! last line. The token of `run` reaches that rule, which makes a *frame* for `run`, states the
//! constraints of its body, and lets the argument flow to `table`. There the object meets a rule that
//! loads `open`, and that token meets another call. So the call graph grows with the sets, and code
//! that nothing reaches costs nothing.
//!
//! `network` solves subset constraints, `heap` holds objects, `solver` gives JavaScript its meaning in
//! terms of both, and `limits` has the bounds that make it finish on any program.

mod call_graph;
mod facts;
mod heap;
mod limits;
mod network;
mod plan;
mod signals;
mod solver;
mod symbolic;
mod token;

pub use call_graph::{CallGraph, Edge, EdgeKind};
pub use facts::{Facts, Kind, Presence};
pub use pellucid_domains::StringDomain;
pub use pellucid_hosts::Timing;
use pellucid_ir::Program;
use pellucid_models::Models;
pub use pellucid_models::Source;
pub use signals::{Action, Candidates, Emitter, EventName, Signal, Signals};
use solver::{Solver, UseAnalysis};
use symbolic::Guesses;
pub use symbolic::{Origin, Segment, Symbolic, path_text};
pub use token::Token;

/// What calls what, with the guesses of use analysis. `program` includes the host's models.
pub fn analyze_calls<'p>(program: &'p Program, models: &'p Models) -> Facts<'p> {
    let mut solver = Solver::new(program, models, StringDomain::default());
    solver.modules.keeps_opaque = true;
    solver.solve(Token::UNKNOWN);
    let guesses = UseAnalysis::run(&mut solver);
    Facts::new(solver, guesses)
}

/// What each value may be, allowing for what code that we cannot see might do. It has no guesses from uses.
pub fn analyze<'p>(program: &'p Program, models: &'p Models, strings: StringDomain) -> Facts<'p> {
    let mut solver = Solver::new(program, models, strings);
    solver.solve(Token::PLACEHOLDER);
    solver.analyze_escapes();
    Facts::new(solver, Guesses::default())
}
