//! Runs attempts on all cores, each with its own seed and a budget in steps that grows from round to round. The attempt
//! with the lowest number that succeeds wins, so the result does not depend on how many cores there are.

mod attempt;
mod categories;
mod chain;
mod fitness;
mod propose;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use attempt::{Attempt, clear_cases};
use categories::Split;
use fastrand::Rng;
pub use fitness::Fitness;

use crate::Progress;
use crate::case::Case;
use crate::program::{Machine, Node, block, when};
use crate::structure::{Reading, rank};
use crate::task::Task;

const FIRST_STEPS: f64 = 15_000.0;
const GROWTH: f64 = 1.7;
const MOST_STEPS: f64 = 600_000.0;
const LESSONS: [usize; 3] = [1500, 400, 150];
/// How many attempts in each round take the best reading, the other readings, and categories.
const ROUND: [usize; 3] = [2, 2, 2];

pub struct Control<'c> {
    fitness: Fitness,
    deadline: Instant,
    progress: &'c Progress,
    winner: AtomicUsize,
}

impl Control<'_> {
    /// Whether the attempt can still matter. `candidates` is how many it has tried since it last asked.
    fn goes_on(&self, attempt: usize, candidates: usize) -> bool {
        self.progress.candidates.fetch_add(candidates, Relaxed);
        attempt < self.winner.load(Relaxed) && Instant::now() < self.deadline
    }
}

pub struct Candidate {
    pub body: Node,
    /// The cases of the task that it gets wrong.
    pub failures: Vec<usize>,
}

struct Search<'s> {
    task: &'s Task,
    control: Control<'s>,
    seed: u64,
    cases: Vec<&'s Case>,
    readings: Vec<Reading>,
    splits: OnceLock<Vec<Split<'s>>>,
}

/// The best candidate that the search finds in the given rounds, or by the deadline.
pub fn search(
    task: &Task,
    seed: u64,
    rounds: usize,
    fitness: Fitness,
    deadline: Instant,
    progress: &Progress,
) -> Candidate {
    let cases: Vec<&Case> = task.cases.iter().collect();
    let control = Control { fitness, deadline, progress, winner: AtomicUsize::new(usize::MAX) };
    let search = Search { task, control, seed, readings: readings(task, &cases), cases, splits: OnceLock::new() };
    let (next, best) = (AtomicUsize::new(0), Mutex::new((usize::MAX, search.judge(block(Vec::new())))));
    let work = || {
        while let number = next.fetch_add(1, Relaxed)
            && number < rounds * ROUND.iter().sum::<usize>()
            && (number == 0 || search.control.goes_on(number, 0))
        {
            let candidate = search.judge(search.attempt(number));
            if candidate.failures.is_empty() {
                search.control.winner.fetch_min(number, Relaxed);
            }
            let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
            if (candidate.failures.len(), number) < (best.1.failures.len(), best.0) {
                progress
                    .percent_right
                    .store(100 * (task.cases.len() - candidate.failures.len()) / task.cases.len(), Relaxed);
                *best = (number, candidate);
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    best.into_inner().unwrap_or_else(PoisonError::into_inner).1
}

fn readings(task: &Task, cases: &[&Case]) -> Vec<Reading> {
    let clear = clear_cases(cases);
    rank(&clear[..clear.len().min(LESSONS[1])], task.signature.rest.is_some())
}

impl Search<'_> {
    fn judge(&self, statements: Node) -> Candidate {
        let (body, mut machine) = (block(vec![self.task.preamble.clone(), statements]).filled(&[]), Machine::default());
        Candidate {
            failures: (0..self.cases.len()).filter(|&at| !machine.agrees(&body, &[], self.cases[at])).collect(),
            body,
        }
    }

    fn attempt(&self, number: usize) -> Node {
        let [best, others, categories] = ROUND;
        let (round, place) = (number / (best + others + categories), number % (best + others + categories));
        let steps = (FIRST_STEPS * GROWTH.powi(round.min(50) as i32)).min(MOST_STEPS) as usize
            / if place < best { 1 } else { 3 };
        let rng = Rng::with_seed(Rng::with_seed(self.seed ^ (number as u64) << 32).u64(..));
        let mut attempt = Attempt {
            task: self.task,
            control: &self.control,
            number,
            rng,
            steps,
            restarts: 1,
            lessons: LESSONS[(round + number % 2) % LESSONS.len()],
        };
        let first = self.task.first_variable();
        let splits = if place >= best + others {
            &self.splits.get_or_init(|| categories::splits(self.task, &self.cases))[..]
        } else {
            &[]
        };
        let Some(Split { test, sides }) = splits.get((round * categories + place % categories) % splits.len().max(1))
        else {
            let rank = if place < best { 0 } else { (1 + round * others + place - best) % self.readings.len() };
            return attempt.solve(&self.cases, self.readings[rank], first).unwrap_or_else(|wrong| wrong);
        };
        let mut solve = |side: &[&Case], first| {
            let readings = readings(self.task, side);
            attempt.steps = steps;
            attempt.solve(side, readings[if round % 2 == 0 { 0 } else { round.div_ceil(2) % readings.len() }], first)
        };
        match solve(&sides[0], first) {
            Ok(special) => {
                let next = special.nodes().filter_map(|node| node.op.assigned()).max().map_or(first, |last| last + 1);
                block(vec![when(test.clone(), vec![special]), solve(&sides[1], next).unwrap_or_else(|wrong| wrong)])
            }
            Err(wrong) => wrong,
        }
    }
}
