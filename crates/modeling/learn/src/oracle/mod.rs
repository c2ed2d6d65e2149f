//! The refinement loop: it learns a rule, looks for a program on which that is unsound, and learns again with it.

mod guided;
mod mutations;

use std::hash::BuildHasher;
use std::sync::atomic::Ordering;
use std::time::Instant;

use fastrand::Rng;
use guided::Guide;
use pellucid_learned::language::Rule;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::corpus::Program;
use crate::learner::{Verdict, learn};
use crate::runner::{Observed, Runner};
use crate::{Options, Progress};

/// The learner gets the counter-examples, and so many other programs, which keep it from guards that fit only by
/// chance.
const SAMPLE: usize = 300;
const BATCH: usize = 64;
/// Once no single change finds anything, this many random mutants of mutants have to find nothing too.
const RANDOM_MUTANTS: usize = 1500;
/// If learning takes more rounds than this, the examples are noisy, and each further round wants more of them for an
/// action.
const FREE_ROUNDS: usize = 60;
const MOST_BLIND_MUTANTS: usize = 20_000;

pub struct Oracle<'o> {
    runner: &'o Runner<'o>,
    options: &'o Options,
    rng: Rng,
    guide: Guide,
    /// All the programs that have examples, starting with those of the corpus.
    pub programs: Vec<Observed>,
    originals: usize,
    /// The indexes of the counter-examples in `programs`.
    pub counter_examples: Vec<usize>,
    seen: FxHashSet<u64>,
    /// For each search that has found something: how many mutants that took, and how many blind ones.
    pub efforts: Vec<(usize, usize)>,
}

impl<'o> Oracle<'o> {
    pub fn new(runner: &'o Runner, programs: Vec<Observed>, options: &'o Options) -> Oracle<'o> {
        let (originals, rng) = (programs.len(), Rng::with_seed(options.seed));
        Oracle {
            runner,
            options,
            rng,
            guide: Guide::default(),
            programs,
            originals,
            counter_examples: Vec::new(),
            seen: FxHashSet::default(),
            efforts: Vec::new(),
        }
    }

    /// The rule is sound on all that has run. With whether the search has come to its end.
    pub fn refine(&mut self, progress: &Progress) -> (Rule, bool) {
        let (deadline, mut rounds) = (Instant::now() + self.options.timeout, 0usize);
        loop {
            let rule = self.learn(1 << (rounds.saturating_sub(FREE_ROUNDS) / 2).min(20));
            progress.counter_examples.store(self.counter_examples.len(), Ordering::Relaxed);
            if !self.options.refines || Instant::now() > deadline {
                return (rule, !self.options.refines);
            }
            let known = self.programs.len();
            if let Some(effort) = self.search(&rule, deadline) {
                let blind = if self.options.measures_blind { self.blind_effort(&rule) } else { 0 };
                self.efforts.push((effort, blind));
            } else if Instant::now() < deadline
                && (known == self.programs.len() || !self.has_new_tops(&rule, known) || rounds > 2 * FREE_ROUNDS)
            {
                return (rule, true);
            }
            rounds += 1;
        }
    }

    /// Where the rule says top, more data may let it say more.
    fn has_new_tops(&self, rule: &Rule, known: usize) -> bool {
        let is_top =
            |it: &Observed| it.examples.iter().any(|it| !it.answers.is_empty() && it.judge(rule) == Verdict::Top);
        self.programs[..known].iter().filter(|it| is_top(it)).count() < 20 && self.programs[known..].iter().any(is_top)
    }

    fn learn(&mut self, least_support: usize) -> Rule {
        let sample = self.rng.choose_multiple(0..self.programs.len(), SAMPLE);
        loop {
            let mut chosen: Vec<usize> = self.counter_examples.iter().chain(&sample).copied().collect();
            chosen.sort_unstable();
            chosen.dedup();
            let rule =
                learn(&chosen.iter().flat_map(|&at| &self.programs[at].examples).collect::<Vec<_>>(), least_support);
            let refuting: Vec<usize> =
                (0..self.programs.len()).filter(|&at| refutes(&self.programs[at], &rule)).collect();
            if refuting.is_empty() {
                return rule;
            }
            self.counter_examples.extend(self.rng.choose_multiple(refuting, 3));
        }
    }

    /// How many mutants it takes to refute the rule.
    fn search(&mut self, rule: &Rule, deadline: Instant) -> Option<usize> {
        let lessons: Vec<&Observed> =
            (0..self.originals).chain(self.counter_examples.iter().copied()).map(|at| &self.programs[at]).collect();
        let mut candidates = Guide::mutants(rule, &lessons);
        let (mut effort, mut random) = (0, 0);
        while random < RANDOM_MUTANTS && Instant::now() < deadline {
            // Small batches at first, so that the guide learns from each.
            let size = (effort / 4).clamp(2, BATCH);
            candidates.sort_by(|a, b| (self.guide.cost(b.1) * b.2).total_cmp(&(self.guide.cost(a.1) * a.2)));
            let mut batch: Vec<_> =
                (0..size).filter_map(|_| candidates.pop()).map(|(program, idea, _)| (program, Some(idea))).collect();
            if batch.is_empty() {
                let mut mutant = || Guide::random_mutant(rule, self.rng.choice(&self.programs)?, &mut self.rng);
                batch.extend((0..BATCH).filter_map(|_| Some((mutant()?, None))));
                random += BATCH;
            }
            let (programs, ideas): (Vec<Program>, Vec<_>) =
                batch.into_iter().filter(|(it, _)| self.seen.insert(FxBuildHasher.hash_one(&it.text))).unzip();
            let mut first = None;
            for (observed, idea) in self.runner.run_all(programs, false).into_iter().zip(ideas) {
                let has_hit = observed.as_ref().is_some_and(|it| refutes(it, rule));
                effort += 1;
                first = first.or(has_hit.then_some(effort));
                if let Some(idea) = idea {
                    self.guide.note(idea, has_hit);
                }
                self.counter_examples.extend(has_hit.then_some(self.programs.len()));
                self.programs.extend(observed.filter(|it| !it.examples.is_empty()));
            }
            if first.is_some() {
                return first;
            }
        }
        None
    }

    /// The effort of blind mutation, for comparison. It tries any change at any node of the programs that were learned
    /// from.
    fn blind_effort(&self, rule: &Rule) -> usize {
        let mut rng = Rng::with_seed(self.options.seed + self.efforts.len() as u64);
        let lessons = (0..self.originals).chain(self.counter_examples.iter().copied()).map(|at| &self.programs[at]);
        let lessons: Vec<&Observed> = lessons.filter(|it| !refutes(it, rule)).collect();
        let mut mutant = || {
            let observed = *rng.choice(&lessons)?;
            let tree = &observed.examples[0].tree;
            let all: Vec<_> = (0..tree.nodes.len()).flat_map(|id| mutations::mutations(tree, id)).collect();
            Some(Program { text: rng.choice(all)?.apply(tree), ..observed.program.clone() })
        };
        let found = (0..MOST_BLIND_MUTANTS).step_by(BATCH).find_map(|before| {
            let outcomes = self.runner.run_all((0..BATCH).filter_map(|_| mutant()).collect(), false);
            Some(before + 1 + outcomes.iter().position(|it| it.as_ref().is_some_and(|it| refutes(it, rule)))?)
        });
        found.unwrap_or(MOST_BLIND_MUTANTS)
    }
}

fn refutes(observed: &Observed, rule: &Rule) -> bool {
    observed.examples.iter().any(|example| example.judge(rule) == Verdict::Unsound)
}
