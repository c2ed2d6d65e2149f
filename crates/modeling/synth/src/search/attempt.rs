//! One try at a program for some cases. It drafts from a few hundred of them and searches on a few dozen; a case on
//! which the result fails joins both.

use fastrand::Rng;

use super::Control;
use super::chain::Chain;
use crate::case::Case;
use crate::program::{Node, Variable, block};
use crate::solve::{Draft, draft};
use crate::structure::{Reading, is_ambiguous};
use crate::task::Task;

const TESTS: usize = 24;
const MOST_FAILURES: usize = 6;
const MOST_DRAFTS: usize = 12;
const STEPS_BEFORE_RESTART: usize = 1500;
const POLISHING_STEPS: usize = 6000;
/// The steps between two looks at the clock.
const STRIDE: usize = 250;

pub struct Attempt<'a> {
    pub task: &'a Task,
    pub control: &'a Control<'a>,
    pub number: usize,
    pub rng: Rng,
    pub steps: usize,
    /// How many cases the first draft is made from.
    pub lessons: usize,
    pub restarts: usize,
}

/// The cases that a structure is best learned from.
pub fn clear_cases<'c>(cases: &[&'c Case]) -> Vec<&'c Case> {
    let clear: Vec<&Case> = cases.iter().copied().filter(|case| !case.is_accident() && !is_ambiguous(case)).collect();
    if clear.is_empty() { cases.to_vec() } else { clear }
}

impl Attempt<'_> {
    /// The statements after the preamble: `Ok` if they are right on all the cases.
    pub fn solve(&mut self, cases: &[&Case], reading: Reading, first: Variable) -> Result<Node, Node> {
        let mut lessons = clear_cases(cases);
        self.rng.shuffle(&mut lessons);
        lessons.truncate(self.lessons);
        let mut current = draft(self.task, &lessons, reading, first);
        let mut chain = self.chain(&current, current.fills.clone(), &lessons[..TESTS.min(lessons.len())]);
        for _ in 0..MOST_DRAFTS {
            let Some(unseen) = self.search(&current, &mut chain, cases, &lessons) else { break };
            if unseen.is_empty() {
                return Ok(current.body.filled(&self.polish(&current, &mut chain, cases)));
            }
            lessons.extend(unseen);
            let next = draft(self.task, &lessons, reading, first);
            let tests = chain.tests();
            let is_alike = next.opens.iter().map(|open| open.sort).eq(current.opens.iter().map(|open| open.sort));
            chain = self.chain(
                &next,
                if is_alike && !next.sought.is_empty() { chain.fills } else { next.fills.clone() },
                &tests,
            );
            current = next;
        }
        Err(current.body.filled(&chain.best.1))
    }

    fn chain<'c>(&self, draft: &Draft, fills: Vec<Node>, tests: &[&'c Case]) -> Chain<'c> {
        Chain::new(block(vec![self.task.preamble.clone(), draft.body.clone()]), fills, tests, self.control.fitness)
    }

    /// Searches until the candidate fails only where the draft may be to blame, and gives those cases. It gives `None`
    /// if it gives up.
    fn search<'c>(
        &mut self,
        draft: &Draft,
        chain: &mut Chain<'c>,
        cases: &[&'c Case],
        lessons: &[&'c Case],
    ) -> Option<Vec<&'c Case>> {
        loop {
            while !chain.passes_tests() && !draft.sought.is_empty() {
                self.steps = self.steps.checked_sub(1)?;
                if self.steps.is_multiple_of(STRIDE) && !self.control.goes_on(self.number, STRIDE) {
                    return None;
                }
                chain.step(draft, &mut self.rng, false);
                // A chain that gains nothing for a while is in a trap. How long it may try follows the ruler sequence:
                // 1, 2, 1, 4, 1, 2, 1, 8.
                if chain.idle_steps > STEPS_BEFORE_RESTART << self.restarts.trailing_zeros().min(6) {
                    self.restarts += 1;
                    chain.restart(&draft.fills);
                }
            }
            // Where it fails on the lessons, the fillings are to blame, if there are any.
            let own = chain.failures(lessons, MOST_FAILURES / 2);
            if !own.is_empty() && !draft.sought.is_empty() {
                chain.add_tests(&own);
                continue;
            }
            let mut failures = chain.failures(cases, usize::MAX);
            let is_right = failures.is_empty();
            failures.retain(|&case| !lessons.iter().any(|&lesson| std::ptr::eq(lesson, case)));
            failures.truncate(MOST_FAILURES);
            return (is_right || !failures.is_empty() && self.control.goes_on(self.number, 1)).then_some(failures);
        }
    }

    /// The smallest right fillings that the chain comes by.
    fn polish<'c>(&mut self, draft: &Draft, chain: &mut Chain<'c>, cases: &[&'c Case]) -> Vec<Node> {
        let (mut best, mut size) = (chain.fills.clone(), chain.size());
        if !draft.sought.is_empty() {
            for _ in 0..POLISHING_STEPS {
                chain.step(draft, &mut self.rng, true);
                if chain.size() < size {
                    let failures = chain.failures(cases, 2);
                    if failures.is_empty() {
                        (best, size) = (chain.fills.clone(), chain.size());
                    } else {
                        chain.fills.clone_from(&best);
                        chain.add_tests(&failures);
                    }
                }
            }
        }
        best
    }
}
