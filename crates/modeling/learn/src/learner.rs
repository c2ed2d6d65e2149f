//! ID3 with actions at the leaves. It knows no task: an example is a query, and the nodes that are right answers.

use std::sync::Arc;

use pellucid_learned::language::{Answer, Cursor, Instruction, MOVES, Move, Query, Rule, WRITES, Walk, Write};
use pellucid_learned::tree::{NodeId, Tree};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_MOVES: usize = 5;
/// A guard is tried with this many of its most common values.
const MOST_VALUES: usize = 10;
const DEEPEST: usize = 100;

#[derive(Clone)]
pub struct Example {
    pub tree: Arc<Tree>,
    pub node: NodeId,
    pub calls: Vec<NodeId>,
    /// The right answers. If there are none, only top is right.
    pub answers: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Precise,
    Top,
    Unsound,
}

impl Example {
    pub fn query(&self) -> Query<'_> {
        Query { tree: &self.tree, node: self.node, calls: &self.calls }
    }

    pub fn judge(&self, rule: &Rule) -> Verdict {
        match rule.answer(self.query(), &mut Walk::default()) {
            Answer::Node(node) if self.answers.contains(&node) => Verdict::Precise,
            Answer::Top => Verdict::Top,
            _ => Verdict::Unsound,
        }
    }
}

struct Guard {
    moves: Vec<Move>,
    write: Write,
    /// For each example, 0 if a move fails, and else 1 more than the index of what it writes.
    values: Vec<u32>,
    texts: Vec<String>,
}

struct Learner {
    /// The actions, each with the examples that it gets right.
    actions: Vec<(Vec<Move>, Vec<bool>)>,
    guards: Vec<Guard>,
    least_support: usize,
}

/// The result is never unsound on an example. An action that fewer than `least_support` examples reach gives way to
/// top.
pub fn learn(examples: &[&Example], least_support: usize) -> Rule {
    let walks = walks(examples);
    let is_right = |(cursor, example): (&Option<Cursor>, &&Example)| {
        cursor.is_some_and(|(node, _)| example.answers.contains(&node))
    };
    let actions = walks
        .iter()
        .map(|(moves, cursors)| (moves.clone(), cursors.iter().zip(examples).map(is_right).collect::<Vec<_>>()));
    let guards: Vec<Guard> = walks
        .par_iter()
        .flat_map_iter(|(moves, cursors)| WRITES.map(|write| guard(examples, moves, cursors, write)))
        .collect();
    let mut seen = FxHashSet::default();
    let guards = guards.into_iter().filter(|guard| {
        guard.values.iter().any(|&value| value != guard.values[0]) && seen.insert(guard.values.clone())
    });
    let learner = Learner {
        actions: actions.filter(|(_, right)| right.contains(&true)).collect(),
        guards: guards.collect(),
        least_support,
    };
    learner.rule(&(0..examples.len()).collect::<Vec<_>>(), 0)
}

/// The shortest of the sequences of moves that lead to the same places, with these for each example.
fn walks(examples: &[&Example]) -> Vec<(Vec<Move>, Vec<Option<Cursor>>)> {
    let mut all = vec![(Vec::new(), examples.iter().map(|it| Some(it.query().start())).collect::<Vec<_>>())];
    let (mut seen, mut next) = (FxHashSet::from_iter([all[0].1.clone()]), 0);
    while let Some((moves, cursors)) = all.get(next).filter(|(moves, _)| moves.len() < MOST_MOVES).cloned() {
        // A jump comes first: after other moves, it would only hide a test of whether these succeed.
        let is_jump = |step: &Move| {
            matches!(step, Move::GoToGlobal | Move::GoToUndefined | Move::GoToNull | Move::GoToThis | Move::GoToCaller)
        };
        for step in MOVES.into_iter().filter(|step| !is_jump(step) || moves.iter().all(|&it| it == Move::GoToCaller)) {
            let after: Vec<_> =
                cursors.iter().zip(examples).map(|(cursor, it)| it.query().step((*cursor)?, step)).collect();
            if after.iter().any(Option::is_some) && seen.insert(after.clone()) {
                all.push(([&moves[..], &[step]].concat(), after));
            }
        }
        next += 1;
    }
    all
}

fn guard(examples: &[&Example], moves: &[Move], cursors: &[Option<Cursor>], write: Write) -> Guard {
    let (mut numbers, mut texts) = (FxHashMap::default(), Vec::new());
    let value = |(cursor, example): (&Option<Cursor>, &&Example)| {
        let text = example.query().write((*cursor)?, write).into_owned();
        Some(*numbers.entry(text).or_insert_with_key(|text| {
            texts.push(text.clone());
            texts.len() as u32
        }))
    };
    let values = cursors.iter().zip(examples).map(value).map(Option::unwrap_or_default).collect();
    Guard { moves: moves.to_vec(), write, values, texts }
}

/// The bits that it takes to say which of `all` examples are the `right` ones.
fn bits(right: usize, all: usize) -> f64 {
    [right, all - right]
        .into_iter()
        .filter(|&count| count > 0)
        .map(|count| count as f64 * (all as f64 / count as f64).log2())
        .sum()
}

impl Learner {
    fn rule(&self, rows: &[usize], depth: usize) -> Rule {
        let score = |(_, right): &&(_, Vec<bool>)| rows.iter().filter(|&&row| right[row]).count();
        if rows.len() < self.least_support.max(1) {
            return Rule::top();
        }
        let Some(best @ (moves, right)) = self.actions.iter().rev().max_by_key(score) else {
            return Rule::top();
        };
        if score(&best) == rows.len() {
            return Rule::Action(moves.clone());
        }
        // Of equal gains, the first guard wins, which is the shortest.
        let splits: Vec<(f64, u32)> = self.guards.par_iter().map(|guard| best_split(guard, rows, right)).collect();
        let chosen = splits.iter().zip(&self.guards).rev().max_by_key(|((gain, _), _)| (gain * 1e6) as u64);
        let Some((&(_, value), guard)) = chosen.filter(|((gain, _), _)| *gain > 1e-6 && depth < DEEPEST) else {
            return Rule::top();
        };
        let (holding, others): (Vec<usize>, Vec<usize>) = rows.iter().partition(|&&row| guard.values[row] == value);
        let branches = [self.rule(&holding, depth + 1), self.rule(&others, depth + 1)];
        if branches[0] == branches[1] {
            return branches[0].clone();
        }
        let instructions = guard.moves.iter().copied().map(Instruction::Move).chain([Instruction::Write(guard.write)]);
        let context = value.checked_sub(1).map(|index| guard.texts[index as usize].clone());
        Rule::If { guard: instructions.collect(), context: context.into_iter().collect(), branches: Box::new(branches) }
    }
}

/// The gain in bits, and the value to test for.
fn best_split(guard: &Guard, rows: &[usize], right: &[bool]) -> (f64, u32) {
    let mut counts: Vec<(usize, usize, u32)> = (0..=guard.texts.len() as u32).map(|value| (0, 0, value)).collect();
    for &row in rows {
        let (all, good, _) = &mut counts[guard.values[row] as usize];
        (*all, *good) = (*all + 1, *good + usize::from(right[row]));
    }
    let good: usize = counts.iter().map(|count| count.1).sum();
    counts.retain(|count| count.0 > 0);
    counts.sort_by_key(|count| std::cmp::Reverse(count.0));
    let gain = |&(all, own, value): &(usize, usize, u32)| {
        (bits(good, rows.len()) - bits(own, all) - bits(good - own, rows.len() - all), value)
    };
    // Of two values that split alike, the rarer is the special case.
    counts.iter().take(MOST_VALUES).map(gain).max_by_key(|(gain, _)| (gain * 1e6) as u64).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use pellucid_syntax::SourceFile;

    use super::*;
    use pellucid_learned::tree::ROOT;

    #[test]
    fn a_rule_is_correct_on_any_data_and_reads_back_from_its_text() {
        let texts = [
            "f(1, g(a, 'x \" y'), null); function f(a) { return this.b; }",
            "'use strict'; [1].map(function () { h(this); }, {});",
        ];
        let trees = texts.map(|text| Arc::new(Tree::parse(SourceFile::new("a.js", text.to_owned())).unwrap()));
        let mut verdicts = Vec::new();
        for mut rng in (0..150).map(fastrand::Rng::with_seed) {
            let count = rng.usize(..25);
            let mut example = || {
                let tree = trees[rng.usize(..2)].clone();
                let mut nodes = |least: usize, most: usize| {
                    (0..rng.usize(least..=most)).map(|_| rng.usize(ROOT..tree.nodes.len())).collect::<Vec<_>>()
                };
                Example { node: nodes(1, 1)[0], calls: nodes(0, 2), answers: nodes(0, 3), tree }
            };
            let examples: Vec<Example> = (0..count).map(|_| example()).collect();
            let rule = learn(&examples.iter().collect::<Vec<_>>(), rng.usize(..3));
            verdicts.extend(examples.iter().map(|it| it.judge(&rule)));
            assert_eq!(rule.to_string().parse(), Ok(rule));
        }
        assert!(!verdicts.contains(&Verdict::Unsound) && verdicts.contains(&Verdict::Top));
        assert!(verdicts.iter().filter(|&&it| it == Verdict::Precise).count() > verdicts.len() / 4);
    }
}
