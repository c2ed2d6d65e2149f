//! What a rule reports.

use crate::{Location, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The program throws when it gets there.
    Error,
    /// The program goes on, with a value that cannot be what was meant.
    Warning,
    /// The code is worth a look, but is not known to be wrong.
    Note,
}

pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub location: Location,
    /// The message is one sentence that stands on its own.
    pub message: String,
    /// A few words to show at the location.
    pub label: Option<String>,
    /// Other places that explain the finding, such as where the value came from.
    pub related: Vec<Related>,
    /// The name that was probably meant.
    pub suggestion: Option<String>,
    /// Where the bad value arises. Findings that share a cause are one mistake.
    pub causes: Vec<Cause>,
    /// The place to blame if the value fails elsewhere too.
    pub source: Option<Related>,
    /// Its kind is right at least three times in four on real code. Other findings show only with `--strict`.
    pub is_trusted: bool,
    pub suppressed: Option<Policy>,
}

/// Why a real failure is not reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Policy {
    /// A test expects the exception.
    ExpectedThrow,
    /// A `try` probes whether the code works, and its `catch` drops the error.
    Probe,
    /// The code is there for another host, or for another version of this one.
    OtherHost,
}

impl Policy {
    pub fn name(self) -> &'static str {
        match self {
            Policy::ExpectedThrow => "expected-throw",
            Policy::Probe => "probe",
            Policy::OtherHost => "other-host",
        }
    }

    pub fn reason(self) -> &'static str {
        match self {
            Policy::ExpectedThrow => "a test expects it to throw",
            Policy::Probe => "a `catch` drops the error",
            Policy::OtherHost => "it is meant for another host",
        }
    }
}

#[derive(Clone)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

/// Identifies the instruction at which a bad value arises. Causes are only compared with each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cause(pub [u32; 3]);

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
            is_trusted: true,
            suppressed: None,
        }
    }

    /// The message, followed by the suggestion if there is one.
    pub fn full_message(&self) -> String {
        self.suggestion
            .as_ref()
            .map_or(self.message.clone(), |name| format!("{}; did you mean `{name}`?", self.message))
    }

    pub fn caused_by(mut self, cause: impl Into<Cause>) -> Finding {
        self.causes.push(cause.into());
        self
    }

    pub fn trusted_if(self, condition: bool) -> Finding {
        Finding { is_trusted: self.is_trusted && condition, ..self }
    }

    pub fn suppressed_by(self, policy: impl Into<Option<Policy>>) -> Finding {
        Finding { suppressed: self.suppressed.or(policy.into()), ..self }
    }

    pub fn labelled(self, label: impl Into<String>) -> Finding {
        Finding { label: Some(label.into()), ..self }
    }

    pub fn related(mut self, related: impl IntoIterator<Item = Related>) -> Finding {
        self.related.extend(related);
        self
    }

    pub fn suggesting(self, name: Option<&str>) -> Finding {
        Finding { suggestion: name.map(str::to_owned), ..self }
    }
}
