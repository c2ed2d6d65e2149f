//! What a rule reports.

use pellucid_ir::{Location, Site};

use crate::stats::Coverage;
use crate::{Context, Step};

pub struct Rule {
    pub name: &'static str,
    /// For users, in Markdown.
    pub explanation: &'static str,
    /// It gives only notes.
    pub is_note: bool,
    /// Judges one instruction in one calling context.
    pub(crate) at_step: Option<fn(&Step) -> Option<Finding>>,
    /// Looks at the whole program, once all runs are done.
    pub(crate) in_program: Option<fn(&Context, &Coverage) -> Vec<Finding>>,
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
    /// Where the bad value arises. Findings that share a cause are one mistake.
    pub(crate) causes: Vec<Site>,
    /// The place to blame if the value fails elsewhere too.
    pub(crate) source: Option<Related>,
}

#[derive(Clone)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

impl Rule {
    /// For findings that come from running the program, or from a user's rules.
    pub const fn dynamic(name: &'static str) -> Rule {
        Rule { name, explanation: "", is_note: false, at_step: None, in_program: None }
    }

    /// The line that follows the title of its explanation.
    pub fn summary(&self) -> &'static str {
        self.explanation.lines().nth(2).unwrap_or(self.name)
    }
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
    pub fn new(rule: &'static Rule, severity: Severity, location: Location, message: String) -> Finding {
        Finding {
            rule,
            severity,
            location,
            message,
            label: None,
            related: Vec::new(),
            suggestion: None,
            causes: Vec::new(),
            source: None,
        }
    }

    /// With the suggestion.
    pub fn full_message(&self) -> String {
        self.suggestion
            .as_ref()
            .map_or(self.message.clone(), |name| format!("{}; did you mean `{name}`?", self.message))
    }

    pub(crate) fn caused_by(mut self, cause: Site) -> Finding {
        self.causes.push(cause);
        self
    }

    pub(crate) fn labelled(self, label: impl Into<String>) -> Finding {
        Finding { label: Some(label.into()), ..self }
    }

    pub fn related(mut self, related: impl IntoIterator<Item = Related>) -> Finding {
        self.related.extend(related);
        self
    }

    pub(crate) fn suggesting(self, name: Option<&str>) -> Finding {
        Finding { suggestion: name.map(str::to_owned), ..self }
    }
}
