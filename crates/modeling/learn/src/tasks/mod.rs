//! What can be learned. A task is one file here, and an observer in the `driver` folder.

mod this;

use std::sync::Arc;

use pellucid_learned::Question;
use pellucid_learned::tree::Tree;

use crate::learner::Example;

/// The examples of a run, and the operands of the API that it has called.
type Lessons = (Vec<Example>, Vec<usize>);

pub struct Task {
    pub question: Question,
    /// A module that exports `observe`, and the hooks that this needs.
    pub(crate) observer: &'static str,
    pub(crate) hooks: &'static str,
    /// Makes examples of what the observer has returned.
    pub(crate) examples: fn(&Arc<Tree>, serde_json::Value) -> Option<Lessons>,
}

impl Task {
    pub fn of(question: Question) -> &'static Task {
        match question {
            Question::This => &this::TASK,
        }
    }
}
