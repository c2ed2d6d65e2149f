//! What can be learned. A task is one file here, and an observer in the `driver` folder.

pub mod this;

use std::sync::Arc;

use crate::language::Vocabulary;
use crate::learner::Example;
use crate::tree::Tree;

/// The examples of a run, and the operands of the API that it has called.
type Lessons = (Vec<Example>, Vec<usize>);

pub struct Task {
    pub name: &'static str,
    /// A module that exports `observe`, and the hooks that this needs.
    pub(crate) observer: &'static str,
    pub(crate) hooks: &'static str,
    /// From what the observer has returned.
    pub(crate) examples: fn(&Arc<Tree>, serde_json::Value) -> Option<Lessons>,
    pub(crate) vocabulary: Vocabulary,
}

pub static TASKS: [&Task; 1] = [&this::TASK];
