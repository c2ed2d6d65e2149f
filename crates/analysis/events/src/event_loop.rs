//! Unfolds the event loop. A *context* stands for some of its turns, and has what may have happened before them and
//! the tasks that may be waiting. The policy says which turns share one.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::skeleton::Task;
use crate::{Policy, limits};

/// A task, and the marks that running it may leave.
pub struct Turn<'a> {
    pub task: &'a Task,
    pub marks: FixedBitSet,
}

#[derive(Clone)]
struct Context {
    /// `None` for the context that takes all turns.
    key: Option<FixedBitSet>,
    happened: FixedBitSet,
    waiting: FixedBitSet,
}

/// For each task, by its mark: what may have happened when it starts. `first` has the marks of the entries.
pub fn unfold(turns: &[Option<Turn>], first: &FixedBitSet, policy: Policy) -> Vec<FixedBitSet> {
    let empty = FixedBitSet::with_capacity(turns.len());
    let mut tasks = empty.clone();
    tasks.extend((0..turns.len()).filter(|&mark| turns[mark].is_some()));
    let waiting = first & &tasks;
    let key = match policy {
        Policy::Baseline => None,
        Policy::Event => Some(empty.clone()),
        Policy::Listener => Some(waiting.clone()),
    };
    let mut indexes = FxHashMap::from_iter([(key.clone(), 0)]);
    let mut contexts = vec![Context { key, happened: first.clone(), waiting }];
    let (mut before, mut changed, mut work) = (vec![empty; turns.len()], BTreeSet::from([0]), 0);
    while let Some(index) = changed.pop_first() {
        let context = &mut contexts[index];
        if context.key.is_none() {
            saturate(context, turns, &tasks);
            for mark in context.waiting.ones() {
                before[mark].union_with(&context.happened);
            }
            continue;
        }
        work += context.waiting.count_ones(..) * (turns.len() / 64 + 8);
        if work > limits::LOOP_WORK {
            return unfold(turns, first, Policy::Baseline);
        }
        let context = context.clone();
        let waiting = context.waiting.ones().filter_map(|mark| Some((mark, turns[mark].as_ref()?)));
        let steps: Vec<_> =
            waiting.map(|(mark, turn)| (mark, turn.task, context.after(mark, turn, &tasks, policy))).collect();
        // A task that leaves the context as it is would delay the others for ever.
        let mut first_in_line: Vec<_> = steps
            .iter()
            .filter(|(_, task, next)| task.is_single && next.key != context.key)
            .map(|(_, task, _)| task.rank)
            .collect();
        first_in_line.dedup();
        for (mark, _, mut next) in
            steps.into_iter().filter(|(_, task, _)| !first_in_line.iter().any(|rank| rank.delays(task.rank)))
        {
            before[mark].union_with(&context.happened);
            if contexts.len() >= limits::CONTEXTS && !indexes.contains_key(&next.key) {
                next.key = None;
            }
            let index = *indexes.entry(next.key.clone()).or_insert(contexts.len());
            if index == contexts.len() {
                contexts.push(next);
            } else if !contexts[index].absorb(&next) {
                continue;
            }
            changed.insert(index);
        }
    }
    before
}

impl Context {
    fn after(&self, mark: usize, turn: &Turn, tasks: &FixedBitSet, policy: Policy) -> Context {
        let mut next = self.clone();
        next.happened.union_with(&turn.marks);
        next.waiting.set(mark, !turn.task.is_single);
        next.waiting.union_with(&turn.marks);
        next.waiting.intersect_with(tasks);
        match &mut next.key {
            Some(events) if policy == Policy::Event => events.insert(turn.task.event),
            Some(listeners) => listeners.clone_from(&next.waiting),
            None => {}
        }
        next
    }

    /// Returns whether that has added anything.
    fn absorb(&mut self, other: &Context) -> bool {
        let is_new = !other.happened.is_subset(&self.happened) || !other.waiting.is_subset(&self.waiting);
        self.happened.union_with(&other.happened);
        self.waiting.union_with(&other.waiting);
        is_new
    }
}

/// Runs every waiting task, and every task that those leave, and lets all of them wait on.
fn saturate(context: &mut Context, turns: &[Option<Turn>], tasks: &FixedBitSet) {
    let mut pending: Vec<usize> = context.waiting.ones().collect();
    while let Some(mark) = pending.pop() {
        let Some(turn) = &turns[mark] else { continue };
        context.happened.union_with(&turn.marks);
        pending.extend(turn.marks.intersection(tasks).filter(|&mark| !context.waiting.put(mark)));
    }
}
