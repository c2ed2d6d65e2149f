//! What callers know of a function. A summary speaks only of access paths, so a change in the function's body that
//! leaves it alone concerns no caller.

use pellucid_ir::{Name, Site};

use super::evidence::{Branch, Evidence, Use};
use super::sorts::{Constraint, Literal, Sorts};
use super::terms::AccessPath;

#[derive(Default)]
pub(super) struct Summary {
    /// The ways in which it returns. There are none if they would tell a caller nothing.
    pub cases: Vec<Case>,
    pub never_returns: bool,
    /// It throws for some inputs, so a caller that goes on knows that one of the cases applies.
    pub is_assertion: bool,
    /// As a constructor, it may give another object than the new one.
    pub replaces_this: bool,
    pub needs: Vec<Need>,
    /// The places that it always leaves empty.
    pub clears: Vec<Clear>,
}

/// A fact about an input, with the branch that asks for it.
#[derive(Clone, Debug)]
pub(super) struct Requirement {
    pub path: AccessPath,
    pub constraint: Constraint,
    pub branch: Branch,
}

/// One way to return.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub requirements: Vec<Requirement>,
    /// A branch on the way that depends on more than the inputs.
    pub undecided: Option<Branch>,
    pub result: Outcome,
    /// For a result that is an object literal, its properties that are constants.
    pub fields: Vec<(Name, Outcome)>,
}

#[derive(Clone, Debug)]
pub(super) struct Outcome {
    pub sorts: Sorts,
    pub literal: Option<Literal>,
    /// The input that is handed back.
    pub input: Option<AccessPath>,
    pub evidence: Option<Evidence>,
}

impl Outcome {
    pub fn of(sorts: Sorts) -> Outcome {
        Outcome { sorts, literal: None, input: None, evidence: None }
    }
}

/// A latent failure: it happens in a caller that supplies a bad value for `path` and meets the requirements.
#[derive(Clone, Debug)]
pub(super) struct Need {
    pub path: AccessPath,
    pub requirements: Vec<Requirement>,
    pub assumptions: Vec<Branch>,
    /// The calls from this function down to the use.
    pub calls: Vec<Site>,
    pub at: Use,
    pub has_rivals: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Clear {
    pub path: AccessPath,
    pub literal: Literal,
    pub write: Site,
}
