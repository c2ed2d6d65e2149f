//! What a rule can be about.

use crate::language::Vocabulary;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Where an API calls back, what is `this`?
    This,
}

impl Question {
    pub(crate) const ALL: [Question; 1] = [Question::This];

    pub fn name(self) -> &'static str {
        match self {
            Question::This => "this",
        }
    }

    pub(crate) fn vocabulary(self) -> Vocabulary {
        match self {
            Question::This => Vocabulary { position: "`this`", verb: "it is", new: "a new object" },
        }
    }
}
