//! Learns rules of an analysis from programs, with counter-examples. Internal to Pellucid: not a public API.
//!
//! `runner` turns the programs of a `corpus` into the examples of a task. The `learner` makes a rule of
//! them, and the `oracle` refutes it until it cannot. Only `tasks` knows what a rule is about.

mod corpus;
mod learner;
mod oracle;
pub mod report;
mod runner;
mod tasks;

use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

use learner::Verdict;
use oracle::Oracle;
use pellucid_learned::LearnedRule;
use pellucid_learned::language::Rule;
use pellucid_sandbox::Engine;
pub use runner::Api;
use runner::{Observed, Runner};
pub use tasks::Task;

pub struct Options {
    pub seed: u64,
    pub timeout: Duration,
    pub refines: bool,
    /// At each step, also count what blind mutation would need.
    pub measures_blind: bool,
}

#[derive(Default)]
pub struct Progress {
    pub runs: AtomicUsize,
    pub counter_examples: AtomicUsize,
}

/// Counts of the programs that mention the API.
#[derive(Clone, Copy, Default)]
pub struct Census {
    pub programs: usize,
    /// The programs that have failed or hung.
    pub skipped: usize,
    pub examples: usize,
}

pub struct Learning {
    pub rule: LearnedRule,
    pub census: Census,
    pub counter_examples: usize,
    /// No more counter-examples were found.
    pub is_complete: bool,
    /// For each search that has found a counter-example: how many mutants that took, and how many blind ones.
    pub efforts: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct Score {
    pub census: Census,
    pub precise: usize,
    pub top: usize,
    /// The places of their calls.
    pub unsound: Vec<(std::path::PathBuf, pellucid_syntax::Position)>,
}

pub struct Session<'s> {
    pub task: &'static Task,
    pub api: &'s Api,
    pub corpus: &'s Path,
    pub sandbox: Engine,
    pub progress: &'s Progress,
}

impl<'s> Session<'s> {
    fn observe(&self) -> Result<(Runner<'s>, Vec<Observed>, Census), String> {
        let word = self.api.path.last().map_or("", String::as_str);
        let programs =
            corpus::read(self.corpus, word).map_err(|cause| format!("{}: {cause}", self.corpus.display()))?;
        let runner = Runner::new(self.task, self.api, self.sandbox.clone(), &self.progress.runs)
            .map_err(|cause| cause.to_string())?;
        let count = programs.len();
        let mut observed: Vec<Observed> =
            runner.run_all(programs.into_iter().flatten().collect(), true).into_iter().flatten().collect();
        let census = Census {
            programs: count,
            skipped: count - observed.len(),
            examples: observed.iter().map(|it| it.examples.len()).sum(),
        };
        observed.retain(|it| !it.examples.is_empty());
        Ok((runner, observed, census))
    }

    /// `api` is the name that the rule is to have for it.
    pub fn learn(&self, api: String, options: &Options) -> Result<Learning, String> {
        let (runner, observed, census) = self.observe()?;
        if observed.is_empty() {
            let (Census { programs, skipped, .. }, folder) = (census, self.corpus.display());
            return Err(format!(
                "no program in {folder} has it call a function that reads `{}` ({programs} mention it, \
                 and {skipped} of these fail)",
                self.task.question.name()
            ));
        }
        // A mutant may hand the function to itself in a way that no program means to.
        let callbacks = observed.iter().flat_map(|it| it.callbacks.clone()).collect();
        let mut oracle = Oracle::new(&runner, observed, options);
        let (rule, is_complete) = oracle.refine(self.progress);
        let rule = LearnedRule { question: self.task.question, api, callbacks, rule };
        Ok(Learning {
            rule,
            census,
            counter_examples: oracle.counter_examples.len(),
            is_complete,
            efforts: oracle.efforts,
        })
    }

    pub fn score(&self, rule: &Rule) -> Result<Score, String> {
        let (_, observed, census) = self.observe()?;
        let mut score = Score { census, ..Score::default() };
        for example in observed.iter().flat_map(|it| &it.examples) {
            let (source, start) =
                (&example.tree.source, example.tree.nodes[*example.calls.last().unwrap_or(&example.node)].span.start);
            match example.judge(rule) {
                Verdict::Precise => score.precise += 1,
                Verdict::Top => score.top += 1,
                Verdict::Unsound => score.unsound.push((source.path().to_owned(), source.position(start))),
            }
        }
        Ok(score)
    }
}
