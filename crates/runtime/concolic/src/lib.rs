//! Finds inputs for each path of a function, by concolic testing. Internal to Pellucid: not a public API.
//!
//! The runtime's `explore` folder follows a run under Node. `search` picks the next input, by `typing` and by a `query`
//! to the solver. What `harvest` has kept is shrunk, and confirmed on the code as it is. docs/manual/explore.md has
//! more.

mod harvest;
mod input;
mod pattern;
mod query;
pub mod report;
mod runner;
mod search;
mod shrink;
mod trace;
mod typing;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicUsize;
use std::time::{Duration, Instant};

use harvest::Harvest;
pub use input::Call;
use input::Value;
use input::{ascii, is_identifier, quote};
use pellucid_smt::Solver;
pub use runner::Loaded;
use runner::Runner;
use search::{Run, Search};
use trace::Answer;
pub use trace::{Ending, Outcome, Site};

/// Starts processes that have the function loaded.
pub trait Node {
    /// A plain one does not instrument it.
    fn start(&self, is_plain: bool) -> Result<Box<dyn Process>, String>;
}

/// A process that takes and gives lines. It is killed when it is dropped.
pub trait Process {
    fn send(&mut self, line: &str);
    fn receive(&mut self, timeout: Duration) -> Result<String, Silence>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Silence {
    Timeout,
    Ended,
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

pub struct Options {
    pub timeout: Duration,
    pub runs: usize,
    pub seed: u64,
    /// No `throw` of the code's own is a crash.
    pub allows_throws: bool,
}

impl Options {
    /// The search ends once nothing new has turned up for so long, or for as long again as it had taken. Shrinking gets
    /// as much.
    fn stall_limit(&self) -> Duration {
        (self.timeout / 10).max(Duration::from_secs(1))
    }
}

#[derive(Default)]
pub struct Progress {
    pub runs: AtomicUsize,
    pub covered: AtomicUsize,
}

pub struct Exploration {
    /// Crashes first; then the other distinct outcomes; then what it takes to cover the remaining branches.
    pub cases: Vec<Case>,
    /// The tests in the functions that have run, with whether each has failed, and whether it has held.
    pub branches: Vec<(Site, [bool; 2])>,
    /// Where a value that depends on the input was made concrete.
    pub concrete: Vec<Site>,
    pub runs: usize,
    pub questions: usize,
    pub loaded: Loaded,
}

pub struct Case {
    pub call: Call,
    pub json: serde_json::Value,
    /// The outcome on the original code, without instrumentation.
    pub outcome: Outcome,
    /// The outcome in another process, if that differs.
    pub other_outcome: Option<Outcome>,
    pub site: Option<Site>,
    pub is_crash: bool,
    /// No earlier case has this outcome.
    pub is_distinct: bool,
}

/// Searches for inputs that take each path. Without a solver, it infers their types and draws the values at random.
pub fn explore(
    node: &dyn Node,
    solver: Option<Solver>,
    options: &Options,
    progress: &Progress,
) -> Result<Exploration, Error> {
    let mut runner = Runner::new(node, false);
    let Search { harvest, questions, .. } = Search::run(&mut runner, solver, options, progress)?;
    let (runs, witnesses) = (runner.count, witnesses(&mut runner, &harvest, options.stall_limit())?);
    let mut cases = Vec::new();
    let mut plain = Runner::new(node, true);
    for (Run { input, answer }, is_distinct) in witnesses {
        let outcome = plain.run(&input)?.outcome;
        let name = |outcome: &Outcome| outcome.error.clone().map(|(name, _)| name);
        if (outcome.ending, name(&outcome)) == (answer.outcome.ending, name(&answer.outcome)) {
            let (is_crash, site) = (
                is_crash(&answer, &harvest, options),
                harvest.key(&answer).site.map(|site| runner.sites[site].clone()),
            );
            cases.push((
                Case {
                    call: input.to_call(),
                    json: input.to_json(&input),
                    outcome,
                    other_outcome: None,
                    site,
                    is_crash,
                    is_distinct,
                },
                input,
            ));
        }
    }
    // What differs in another order and at another time cannot be asserted.
    plain = Runner::new(node, true);
    for (case, input) in
        cases.iter_mut().rev().filter(|(case, _)| matches!(case.outcome.ending, Ending::Returns | Ending::Throws))
    {
        case.other_outcome = Some(plain.run(input)?.outcome).filter(|other| *other != case.outcome);
    }
    cases.sort_by_key(|(case, _)| (!case.is_distinct, !case.is_crash));
    let ways = |site: usize| [0, 1].map(|holds| harvest.covered.contains_key(&(2 * site + holds)));
    let mut branches: Vec<_> = runner
        .sites
        .iter()
        .enumerate()
        .filter(|(_, site)| site.is_branch)
        .map(|(id, site)| (site.clone(), ways(id)))
        .collect();
    branches.sort();
    let concrete: BTreeSet<Site> = harvest.concrete.iter().map(|&site| runner.sites[site].clone()).collect();
    let cases = cases.into_iter().map(|(case, _)| case).collect();
    Ok(Exploration {
        cases,
        branches,
        concrete: concrete.into_iter().collect(),
        runs,
        questions,
        loaded: runner.loaded,
    })
}

/// A small run for each outcome, which is marked, and then for each branch that those do not take.
fn witnesses(runner: &mut Runner, harvest: &Harvest, time: Duration) -> Result<Vec<(Run, bool)>, Error> {
    let (deadline, mut covered, mut all) = (Instant::now() + time, BTreeSet::new(), Vec::new());
    let mut wanted: Vec<(&Run, Option<usize>)> = harvest.outcomes.values().map(|run| (&**run, None)).collect();
    // Runs that hang or wait come last, since each trial of them takes long.
    wanted.sort_by_key(|(run, _)| matches!(run.answer.outcome.ending, Ending::Hangs | Ending::Waits));
    wanted.extend(harvest.covered.iter().map(|(&way, run)| (&**run, Some(way))));
    for (run, way) in wanted {
        if way.is_some_and(|way| covered.contains(&way)) {
            continue;
        }
        let (key, mut smallest) = (harvest.key(&run.answer), None);
        let is_alike = |input: &Value| {
            let answer = runner.run(input)?;
            let is_alike = harvest.key(&answer) == key
                && way.is_none_or(|way| answer.trace.taken.contains(&way))
                && !typing::typing(input, &answer.trace).is_probe;
            smallest = if is_alike { Some(answer) } else { smallest.take() };
            Ok(is_alike)
        };
        let input = shrink::shrink(run.input.clone(), deadline, is_alike)?;
        let answer = smallest.as_ref().unwrap_or(&run.answer);
        covered.extend(answer.trace.taken.iter().copied());
        all.push((
            Run { input, answer: Answer { trace: Default::default(), outcome: answer.outcome.clone(), ..*answer } },
            way.is_none(),
        ));
    }
    Ok(all)
}

/// The code refuses an input, and does not crash on it, if it throws an error whose class says what is wrong, or throws
/// for a type.
fn is_crash(Answer { outcome, is_deliberate, site, .. }: &Answer, harvest: &Harvest, options: &Options) -> bool {
    let is_specific = outcome.error.as_ref().is_some_and(|(name, _)| name != "Error" && name != "AssertionError");
    let is_refusal = *is_deliberate
        && (options.allows_throws || is_specific || site.is_some_and(|site| harvest.type_guards.contains(&site)));
    match outcome.ending {
        Ending::Throws => outcome.is_late || !is_refusal,
        Ending::Exits => outcome.literal.as_deref() != Some("0"),
        Ending::Hangs => true,
        Ending::Waits | Ending::Returns => false,
    }
}
