//! The value lattice, over the IR's names.

use pellucid_domains::Text;
use pellucid_ir::Name;

pub type Value = pellucid_domains::Value<Word>;

/// A string constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word(pub Name);

impl Text for Word {
    fn new(text: &str) -> Word {
        Word(Name::new(text))
    }

    fn as_str(self) -> &'static str {
        self.0.as_str()
    }
}

/// A value, as the solvers store it.
#[derive(Clone, PartialEq)]
pub struct Stored(pub Value);

impl pellucid_fixpoint::Lattice for Stored {
    fn bottom() -> Stored {
        Stored(Value::default())
    }

    fn join_with(&mut self, other: &Stored) -> bool {
        self.0.join_with(&other.0)
    }
}
