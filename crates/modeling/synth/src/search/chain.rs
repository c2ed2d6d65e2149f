//! A Metropolis chain over the fillings of a draft: a change that costs more is kept with a chance that falls with its
//! cost.

use fastrand::Rng;

use super::Fitness;
use super::propose::Proposer;
use crate::case::Case;
use crate::program::{Machine, Node};
use crate::solve::Draft;

/// Both constants are in units of the mean cost of a test.
const TEMPERATURE: f32 = 0.004;
const COST_OF_A_NODE: f32 = 0.0025;
/// This many tests show whether a change is worth running the others.
const FIRST_TESTS: usize = 6;

pub struct Chain<'c> {
    pub body: Node,
    pub fills: Vec<Node>,
    /// Each with its cost. Those that fail come first.
    tests: Vec<(&'c Case, f32)>,
    /// Since the cost was last at its lowest after a restart.
    pub idle_steps: usize,
    lowest: f32,
    /// The fillings with the lowest cost since the last test has joined.
    pub best: (f32, Vec<Node>),
    fitness: Fitness,
    machine: Machine,
    costs: Vec<f32>,
}

impl<'c> Chain<'c> {
    pub fn new(body: Node, fills: Vec<Node>, tests: &[&'c Case], fitness: Fitness) -> Chain<'c> {
        let mut chain = Chain {
            body,
            fills,
            tests: Vec::new(),
            idle_steps: 0,
            lowest: 0.0,
            best: (0.0, Vec::new()),
            fitness,
            machine: Machine::default(),
            costs: Vec::new(),
        };
        chain.add_tests(tests);
        chain
    }

    pub fn tests(&self) -> Vec<&'c Case> {
        self.tests.iter().map(|test| test.0).collect()
    }

    pub fn add_tests(&mut self, tests: &[&'c Case]) {
        self.measure([tests, &self.tests()].concat());
        self.best = (self.lowest, self.fills.clone());
    }

    pub fn restart(&mut self, fills: &[Node]) {
        self.fills = fills.to_vec();
        self.measure(self.tests());
    }

    fn cost(&self) -> f32 {
        self.tests.iter().map(|test| test.1).sum()
    }

    fn measure(&mut self, cases: Vec<&'c Case>) {
        self.tests = cases
            .into_iter()
            .map(|case| (case, self.machine.cost(&self.body, &self.fills, case, self.fitness)))
            .collect();
        self.tests.sort_by_key(|test| test.1 == 0.0);
        (self.lowest, self.idle_steps) = (self.cost(), 0);
    }

    pub fn passes_tests(&self) -> bool {
        self.tests.first().is_none_or(|test| test.1 == 0.0)
    }

    pub fn size(&self) -> usize {
        self.fills.iter().map(Node::size).sum()
    }

    pub fn failures(&mut self, cases: &[&'c Case], most: usize) -> Vec<&'c Case> {
        cases.iter().copied().filter(|case| !self.machine.agrees(&self.body, &self.fills, case)).take(most).collect()
    }

    /// Whether the costs have risen by at most `allowance` in all. Most changes are given up after a few tests.
    fn is_acceptable(&mut self, allowance: f32) -> bool {
        let (mut rise, mut has_gained) = (0.0, false);
        self.costs.clear();
        for &(case, old) in &self.tests {
            let is_hopeless = (old == 0.0 || !has_gained && self.costs.len() >= FIRST_TESTS) && rise > allowance;
            if is_hopeless || rise > allowance.max(0.0) + 2.0 {
                return false;
            }
            let cost = self.machine.cost(&self.body, &self.fills, case, self.fitness);
            (rise, has_gained) = (rise + cost - old, has_gained || cost < old);
            self.costs.push(cost);
        }
        rise <= allowance
    }

    /// Tries one change. With `stays_right`, only size counts, among the candidates that pass the tests.
    pub fn step(&mut self, draft: &Draft, rng: &mut Rng, stays_right: bool) {
        self.idle_steps += 1;
        let mut changes = Proposer { draft, rng }.propose(&self.fills);
        let growth: f32 = changes.iter().map(|(at, new)| new.size() as f32 - self.fills[*at].size() as f32).sum();
        let allowance = (-TEMPERATURE * rng.f32().ln() - COST_OF_A_NODE * growth) * self.tests.len() as f32;
        if changes.iter().all(|(at, new)| self.fills[*at] == *new) {
            return;
        }
        for (at, new) in changes.iter_mut() {
            std::mem::swap(&mut self.fills[*at], new);
        }
        if self.is_acceptable(if stays_right { allowance.min(0.0) } else { allowance }) {
            for (test, &cost) in self.tests.iter_mut().zip(&self.costs) {
                test.1 = cost;
            }
            rng.shuffle(&mut self.tests);
            self.tests.sort_by_key(|test| test.1 == 0.0);
            if self.cost() < 0.97 * self.lowest {
                (self.lowest, self.idle_steps) = (self.cost(), 0);
            }
            if self.cost() < self.best.0 {
                self.best = (self.cost(), self.fills.clone());
            }
        } else {
            for (at, old) in changes.iter_mut() {
                std::mem::swap(&mut self.fills[*at], old);
            }
        }
    }
}
