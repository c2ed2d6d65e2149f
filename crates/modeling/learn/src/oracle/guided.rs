//! Mutants at the places where the rule looks, the most promising first.

use std::collections::BTreeMap;

use fastrand::Rng;
use pellucid_learned::language::{Rule, Walk};
use pellucid_learned::tree::{NodeId, ROOT};
use rustc_hash::FxHashMap;

use super::mutations::{Mutation, mutations};
use crate::corpus::Program;
use crate::learner::Example;
use crate::runner::Observed;

/// For each leaf of the rule, this many of the programs that reach it are changed.
const PROGRAMS_PER_LEAF: usize = 2;

/// A change, and the place in the call where it is made: an argument's position, or 0.
pub type Idea = ((&'static str, &'static str), usize);

#[derive(Default)]
pub struct Guide {
    /// For each kind of change: how often it was tried, and how often it has given a counter-example.
    record: FxHashMap<Idea, (usize, usize)>,
}

/// The nodes that the rule reads or is given, the statements and functions around them, and the arguments of the call.
fn places(rule: &Rule, example: &Example) -> Vec<(NodeId, bool)> {
    let (tree, mut walk) = (&*example.tree, Walk::default());
    rule.answer(example.query(), &mut walk);
    let read: Vec<NodeId> = walk
        .nodes
        .into_iter()
        .rev()
        .chain(example.calls.last().copied())
        .chain([example.node])
        .filter(|&id| id >= ROOT)
        .collect();
    let is_statement =
        |&id: &NodeId| tree.nodes[id].kind.ends_with("Statement") || tree.nodes[id].kind.ends_with("Declaration");
    let around = read
        .iter()
        .flat_map(|&id| [tree.ancestors(id).find(|&it| tree.is_function(it)), tree.ancestors(id).find(is_statement)])
        .flatten();
    let arguments =
        example.calls.last().into_iter().flat_map(|&call| tree.nodes[call].children[1..].iter().rev().copied());
    let mut all: Vec<(NodeId, bool)> = Vec::new();
    for (id, is_read) in read
        .iter()
        .map(|&id| (id, true))
        .chain(around.map(|id| (id, true)))
        .chain(arguments.chain([ROOT]).map(|id| (id, false)))
    {
        if all.iter().all(|known| known.0 != id) {
            all.push((id, is_read));
        }
    }
    all
}

fn idea(example: &Example, id: NodeId, mutation: &Mutation) -> Idea {
    let node = &example.tree.nodes[id];
    let position = if mutation.label.0 == "append" { node.children.len() } else { node.position };
    (
        mutation.label,
        if node.parent == example.calls.last().copied() || mutation.label.0 == "append" { position } else { 0 },
    )
}

impl Guide {
    pub fn note(&mut self, idea: Idea, has_hit: bool) {
        // A change that does nothing for one value of an argument seldom does for another.
        for idea in [idea, ((idea.0.0, "*"), idea.1)] {
            let (tries, hits) = self.record.entry(idea).or_default();
            (*tries, *hits) = (*tries + 1, *hits + usize::from(has_hit));
        }
    }

    /// What it costs to try this kind of change. Lower is better.
    pub fn cost(&self, idea: Idea) -> f64 {
        let rate =
            |idea| self.record.get(&idea).map_or(1.0, |&(tries, hits)| (1 + tries) as f64 / (1 + 4 * hits) as f64);
        rate(idea) * rate(((idea.0.0, "*"), idea.1))
    }

    /// Each single change to the smallest and the latest program of each leaf, with what it costs beyond its idea.
    pub fn mutants(rule: &Rule, lessons: &[&Observed]) -> Vec<(Program, Idea, f64)> {
        let mut leaves: BTreeMap<Vec<bool>, Vec<(&Program, &Example)>> = BTreeMap::new();
        for (observed, example) in lessons.iter().flat_map(|&it| it.examples.iter().map(move |example| (it, example))) {
            let mut walk = Walk::default();
            rule.answer(example.query(), &mut walk);
            leaves.entry(walk.turns).or_default().push((&observed.program, example));
        }
        let mut all = Vec::new();
        for members in leaves.values() {
            let chosen = members
                .last()
                .into_iter()
                .chain(members.iter().min_by_key(|(program, _)| program.text.len()))
                .take(PROGRAMS_PER_LEAF);
            for (rank, &(program, example)) in chosen.enumerate() {
                for (id, is_read) in places(rule, example) {
                    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
                    for mutation in mutations(&example.tree, id) {
                        // Of the changes of one kind, the first ones differ most.
                        let order = counts.entry(mutation.label.0).and_modify(|count| *count += 1).or_insert(1);
                        let weight = (*order * (1 + rank)) as f64 * if is_read { 1.0 } else { 2.0 };
                        let idea = idea(example, id, &mutation);
                        all.push((Program { text: mutation.apply(&example.tree), ..program.clone() }, idea, weight));
                    }
                }
            }
        }
        all
    }

    /// A mutant with one change to any of the program's examples.
    pub fn random_mutant(rule: &Rule, observed: &Observed, rng: &mut Rng) -> Option<Program> {
        let example = rng.choice(&observed.examples)?;
        let (id, _) = rng.choice(places(rule, example))?;
        Some(Program {
            text: rng.choice(mutations(&example.tree, id))?.apply(&example.tree),
            ..observed.program.clone()
        })
    }
}
