//! What the search reports: a bad value, why we believe in it, and how it gets to where it fails.

use pellucid_ir::{Key, Name, Site};

use super::Sorts;

/// Why a value may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The source spells out `null`, or some other value that will not do.
    Literal,
    /// A variable or a field has not been assigned on this path, or has been set to `undefined`.
    Unassigned,
    /// The function has a bare `return`, or runs off its end.
    NoResult,
    MissingArgument,
    /// A strict function is called with no receiver.
    MissingReceiver,
    /// An optional chain has stopped short.
    OptionalChain,
    /// The program itself asks whether the value is there.
    Tested,
    /// A built-in or a library may find nothing, as `find` and `match` may.
    Search,
    /// A function returns the entry of a table, which may have none for that key.
    TableEntry,
    /// The object was made without this property, and nothing has added it yet.
    Absent(Name),
    /// Another function clears the field or the variable, and may run first.
    Cleared,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Evidence {
    pub cause: Cause,
    pub origin: Site,
    /// The calls that hand the value back to their callers, innermost first.
    pub returns: Vec<Site>,
    /// The branches that lead to the value.
    pub branches: Vec<Branch>,
    /// The value is missing only if some loop ends early or does not run, or no case of a `switch` applies.
    pub is_by_default: bool,
    /// Whether it is missing depends on state, or on something else that the program may know more of than we do.
    pub rests_on_state: bool,
}

impl Evidence {
    pub(super) fn new(cause: Cause, origin: Site) -> Evidence {
        Evidence {
            cause,
            origin,
            returns: Vec::new(),
            branches: Vec::new(),
            is_by_default: false,
            rests_on_state: false,
        }
    }
}

/// One outcome of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub condition: Site,
    pub holds: bool,
}

/// What an instruction does with an operand that must not be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Read(Key),
    Write(Key),
    Delete(Key),
    /// The right side of `in`.
    Search,
    Iterate,
    Call,
    Construct,
    /// A built-in needs it as the argument at this position.
    Argument(usize),
    /// It becomes part of a string, which `undefined` survives.
    Text,
    /// It is calculated with, which gives NaN for `undefined`.
    Arithmetic,
}

impl Usage {
    /// The values that will not do.
    pub fn rejects(self) -> Sorts {
        match self {
            Usage::Call | Usage::Construct => !Sorts::FUNCTION,
            Usage::Search => !(Sorts::OBJECT | Sorts::FUNCTION),
            Usage::Text | Usage::Arithmetic => Sorts::UNDEFINED,
            _ => Sorts::NULLISH,
        }
    }

    pub fn throws(self) -> bool {
        !matches!(self, Usage::Text | Usage::Arithmetic)
    }
}

/// An instruction that needs a good value as one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub site: Site,
    pub operand: Site,
    pub usage: Usage,
}

/// A witness: evidence of a bad value, and a feasible path from there to a use.
#[derive(Clone, Debug)]
pub struct Failure {
    pub evidence: Evidence,
    /// What the value is.
    pub sorts: Sorts,
    /// The calls that pass the value on, outermost first.
    pub calls: Vec<Site>,
    pub at: Use,
    /// The branches between the value and its use that nothing decides.
    pub assumptions: Vec<Branch>,
    /// The value is bad whenever control gets to the first of the calls, or else to the use.
    pub is_certain: bool,
    /// Some call on the way has other callees too, which do without the value.
    pub has_rivals: bool,
}

impl Failure {
    /// The instruction in the function where the value and the way to its use meet.
    pub fn start(&self) -> Site {
        self.calls.first().copied().unwrap_or(self.at.site)
    }
}
