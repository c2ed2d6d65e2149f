//! A rule, together with the functions that check it.

use std::ops::Deref;

use crate::stats::Coverage;
use crate::{Context, Finding, Step};

pub struct Rule {
    pub(crate) identity: pellucid_diagnostics::Rule,
    /// The rule gives only notes.
    pub is_note: bool,
    /// Judges one instruction in one calling context.
    pub(crate) at_step: Option<fn(&Step) -> Option<Finding>>,
    /// Looks at the whole program, once all runs are done.
    pub(crate) in_program: Option<fn(&Context, &Coverage) -> Vec<Finding>>,
}

impl Deref for Rule {
    type Target = pellucid_diagnostics::Rule;

    fn deref(&self) -> &Self::Target {
        &self.identity
    }
}
