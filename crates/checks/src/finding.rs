//! What a rule reports.

use pellucid_ir::Location;

use crate::Context;

pub struct Rule {
    pub name: &'static str,
    pub(crate) find: fn(&Context) -> Vec<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The program throws when it gets there.
    Error,
    /// The program goes on, with a value that cannot be what was meant.
    Warning,
    /// Worth a look, and no fault.
    Note,
}

pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub location: Location,
    /// One sentence that stands on its own.
    pub message: String,
    /// A few words to show at the location.
    pub label: Option<String>,
    /// Where the value came from.
    pub related: Vec<Related>,
    /// The name that was probably meant.
    pub suggestion: Option<String>,
}

pub struct Related {
    pub location: Location,
    pub message: String,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

impl Finding {
    pub(crate) fn new(rule: &'static Rule, severity: Severity, location: Location, message: String) -> Finding {
        Finding { rule, severity, location, message, label: None, related: Vec::new(), suggestion: None }
    }

    pub(crate) fn labelled(self, label: impl Into<String>) -> Finding {
        Finding { label: Some(label.into()), ..self }
    }

    pub(crate) fn related(mut self, related: impl IntoIterator<Item = Related>) -> Finding {
        self.related.extend(related);
        self
    }

    pub(crate) fn suggesting(self, name: Option<&str>) -> Finding {
        Finding { suggestion: name.map(str::to_owned), ..self }
    }
}
