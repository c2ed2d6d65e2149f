//! Splits inputs into categories that a function treats differently, so that each can have a program of its own.

use std::collections::BTreeMap;

use crate::case::Case;
use crate::program::{Machine, Node, Op, variable};
use crate::solve::{Role, Table, TypeSet, literals};
use crate::task::Task;
use crate::value::Value;

const MOST_SPLITS: usize = 3;
const SMALLEST_CATEGORY: usize = 10;

pub struct Split<'c> {
    pub test: Node,
    /// The cases that pass the test, which are the fewer, and then the others.
    pub sides: [Vec<&'c Case>; 2],
}

/// The tests of the arguments that say the most about what sort of run follows.
pub fn splits<'c>(task: &Task, cases: &[&'c Case]) -> Vec<Split<'c>> {
    let mut machine = Machine::default();
    let cases: Vec<&Case> =
        cases.iter().copied().filter(|case| machine.start(case, &[]).evaluate(&task.preamble).is_ok()).collect();
    let (rows, mut table): (Vec<usize>, _) = ((0..cases.len()).collect(), Table::new(cases.clone()));
    let mut add = |node: Node| {
        let value = |case: &&Case| {
            let mut run = machine.start(case, &[]);
            run.evaluate(&task.preamble).and_then(|_| run.evaluate(&node)).unwrap_or(Value::Missing)
        };
        table.add(node.clone(), Role::Plain, &rows, &cases.iter().map(value).collect::<Vec<_>>(), Value::Missing);
        table.columns.extend(table.length_column());
    };
    add(Op::ArgumentCount.of([]));
    for parameter in 0..task.first_variable() {
        add(variable(parameter));
    }

    let sort = |case: &Case| {
        (
            case.thrown.is_some(),
            TypeSet::of(case, case.returned).bits(),
            case.events.iter().fold(0, |all, event| all | 1 << event.action as u32),
        )
    };
    let entropy = |side: &[&Case]| {
        let mut counts: BTreeMap<_, f64> = BTreeMap::new();
        for case in side.iter() {
            *counts.entry(sort(case)).or_default() += 1.0;
        }
        counts.values().map(|count| count * (side.len() as f64 / count).ln()).sum::<f64>()
    };
    let mut splits: Vec<(f64, Split)> = Vec::new();
    for literal in literals(&table, &rows) {
        let sides = [true, false].map(|holds| {
            rows.iter().filter(|&&row| literal.holds[row] == holds).map(|&row| cases[row]).collect::<Vec<_>>()
        });
        let left = entropy(&sides[0]) + entropy(&sides[1]);
        if (SMALLEST_CATEGORY..=sides[1].len()).contains(&sides[0].len()) && splits.iter().all(|other| other.0 != left)
        {
            splits.push((left, Split { test: literal.node, sides }));
        }
    }
    splits.sort_by(|a, b| a.0.total_cmp(&b.0));
    splits.into_iter().take(MOST_SPLITS).map(|it| it.1).collect()
}
