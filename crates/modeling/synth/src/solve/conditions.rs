//! Finds a condition that holds on some rows and on no others: one test, or a few that are joined by `&&` or by `||`.

use fixedbitset::FixedBitSet;

use super::table::{Column, Rows, Table, TypeSet};
use crate::program::{Node, Op, arithmetic, constant};
use crate::value::Value;

pub struct Literal {
    pub node: Node,
    /// The rows in which the condition holds, by their position.
    pub holds: FixedBitSet,
}

struct Literals<'l> {
    rows: Rows<'l>,
    all: Vec<Literal>,
}

impl Literals<'_> {
    /// Adds a condition and its negation. One that always holds says nothing, and is left out.
    fn add(&mut self, node: impl FnOnce() -> Node, holds: impl Fn(usize) -> bool) {
        let mut bits = FixedBitSet::with_capacity(self.rows.len());
        bits.extend((0..self.rows.len()).filter(|&at| holds(self.rows[at])));
        if !bits.is_clear() && !bits.is_full() {
            let node = node();
            let negation = node.clone().negated();
            self.all.push(Literal { node, holds: bits.clone() });
            bits.toggle_range(..);
            self.all.push(Literal { node: negation, holds: bits });
        }
    }

    fn compare(&mut self, (a, left): (&Node, impl Fn(usize) -> f64), (b, right): (&Node, impl Fn(usize) -> f64)) {
        self.add(|| Op::Less.of([b.clone(), a.clone()]), |row| right(row) < left(row));
        self.add(|| Op::Equal.of([a.clone(), b.clone()]), |row| left(row) == right(row));
        self.add(|| Op::Less.of([a.clone(), b.clone()]), |row| left(row) < right(row));
    }
}

fn numbers(column: &Column) -> (&Node, impl Fn(usize) -> f64) {
    (&column.node, |row: usize| column.values[row].number().unwrap_or(f64::NAN))
}

/// The tests of one column or of two, the plainest first.
pub fn literals(table: &Table, rows: Rows) -> Vec<Literal> {
    let mut literals = Literals { rows, all: Vec::new() };
    let columns: Vec<(&Column, TypeSet)> =
        table.usable(rows).into_iter().map(|column| (column, table.kinds(column, rows))).collect();
    for &(Column { node, values, .. }, _) in columns.iter().filter(|(_, kinds)| *kinds != TypeSet::NUMBER) {
        let is = |kinds: TypeSet| move |row: usize| TypeSet::of(table.cases[row], values[row]) == kinds;
        literals.add(|| Op::IsArray.of([node.clone()]), is(TypeSet::ARRAY));
        literals
            .add(|| Op::Equal.of([node.clone(), constant(Value::Undefined)]), |row| values[row] == Value::Undefined);
        literals.add(|| Op::IsNullish.of([node.clone()]), is(TypeSet::NULLISH));
        literals.add(|| node.clone(), |row| values[row].is_truthy());
        for value in [Value::Boolean(false), Value::Boolean(true), Value::Null] {
            literals.add(|| Op::Equal.of([node.clone(), constant(value)]), |row| values[row] == value);
        }
        for (name, kinds) in [("function", TypeSet::FUNCTION), ("string", TypeSet::STRING), ("number", TypeSet::NUMBER)]
        {
            literals.add(|| Op::IsType(name).of([node.clone()]), is(kinds));
        }
    }
    let is_numeric =
        |column: &Column| rows.iter().all(|&row| matches!(column.values[row], Value::Number(_) | Value::Undefined));
    for (position, &(a, kinds)) in columns.iter().enumerate() {
        if is_numeric(a) {
            for number in [0.0, 1.0, 2.0] {
                literals.compare(numbers(a), (&constant(number), |_| number));
            }
        }
        for &(b, others) in columns[position + 1..].iter().filter(|(_, others)| others.intersects(kinds)) {
            if is_numeric(a) && is_numeric(b) && (kinds & others).contains(TypeSet::NUMBER) {
                literals.compare(numbers(a), numbers(b));
            }
            if kinds | others != TypeSet::NUMBER {
                literals
                    .add(|| Op::Equal.of([a.node.clone(), b.node.clone()]), |row| a.values[row].equals(b.values[row]));
                literals.add(|| Op::Same.of([a.node.clone(), b.node.clone()]), |row| a.values[row] == b.values[row]);
            }
        }
    }
    literals.all
}

/// The tests with some arithmetic.
fn rich_literals(table: &Table, rows: Rows) -> Vec<Literal> {
    const MOST_COLUMNS: usize = 9;
    let mut literals = Literals { rows, all: Vec::new() };
    let columns: Vec<&Column> = table.numeric(rows).into_iter().take(MOST_COLUMNS).collect();
    let plain = |number: f64| Column {
        node: constant(number),
        values: vec![number.into(); table.cases.len()],
        role: super::table::Role::Plain,
    };
    let (zero, one, two) = (plain(0.0), plain(1.0), plain(2.0));
    for (position, a) in columns.iter().enumerate() {
        let sums = columns[position + 1..].iter().chain([&&one]).map(|&b| (Op::Add, b)).collect::<Vec<_>>();
        for (op, b) in sums
            .into_iter()
            .chain([(Op::Subtract, &one), (Op::Remainder, &two)])
            .chain(columns.iter().map(|&b| (Op::Remainder, b)))
        {
            let node = op.of([a.node.clone(), b.node.clone()]);
            let mut values = vec![0.0; table.cases.len()];
            for &row in rows.iter() {
                values[row] = arithmetic(op, numbers(a).1(row), numbers(b).1(row));
            }
            if op == Op::Remainder {
                literals.add(|| Op::Equal.of([node, constant(0.0)]), |row| values[row] == 0.0);
            } else {
                for c in columns.iter().chain([&&zero]) {
                    literals.compare((&node, |row| values[row]), numbers(c));
                }
            }
        }
    }
    literals.all
}

pub fn solve(table: &Table, rows: Rows, sought: &[bool]) -> Option<Node> {
    let mut yes = FixedBitSet::with_capacity(rows.len());
    yes.extend((0..rows.len()).filter(|&at| sought[at]));
    if yes.is_full() || yes.is_clear() {
        return Some(constant(Value::Boolean(!yes.is_clear())));
    }
    let mut all = literals(table, rows);
    combine(&all, &yes, 2).or_else(|| {
        all.extend(rich_literals(table, rows));
        combine(&all, &yes, 3)
    })
}

fn combine(literals: &[Literal], yes: &FixedBitSet, most: usize) -> Option<Node> {
    let mut no = yes.clone();
    no.toggle_range(..);
    // A conjunction is the negation of a disjunction of negations, and each literal stands beside its negation.
    let either = cover(literals, yes, most).filter(|(_, left)| left.is_clear()).map(|(chosen, _)| (Op::Or, chosen));
    let both = cover(literals, &no, most)
        .filter(|(_, left)| left.is_clear())
        .map(|(chosen, _)| (Op::And, chosen.iter().map(|at| at ^ 1).collect()));
    let (op, chosen) =
        either.into_iter().chain(both).min_by_key(|(_, chosen)| (chosen.len(), chosen.iter().sum::<usize>()))?;
    join(literals, op, chosen)
}

pub fn join(literals: &[Literal], op: Op, mut chosen: Vec<usize>) -> Option<Node> {
    chosen.sort_unstable();
    chosen.into_iter().map(|at| literals[at].node.clone()).reduce(|all, next| op.of([all, next]))
}

/// A few literals that hold only within `allowed`, and on as much of it as they can; and what they leave of it.
pub fn cover(literals: &[Literal], allowed: &FixedBitSet, most: usize) -> Option<(Vec<usize>, FixedBitSet)> {
    let fitting: Vec<usize> = (0..literals.len()).filter(|&at| literals[at].holds.is_subset(allowed)).collect();
    let (mut chosen, mut left) = (Vec::new(), allowed.clone());
    while chosen.len() < most {
        let gains = fitting.iter().rev().map(|&at| (at, literals[at].holds.intersection_count(&left)));
        let Some((best, 1..)) = gains.max_by_key(|&(_, gain)| gain) else { break };
        left.difference_with(&literals[best].holds);
        chosen.push(best);
    }
    (!chosen.is_empty()).then_some((chosen, left))
}
