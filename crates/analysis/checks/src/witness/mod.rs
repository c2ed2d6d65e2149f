//! Turns the failures that the witness search has found into findings.

mod narration;
mod trust;

use pellucid_flow::{Cause, Failure, Sorts, Usage};

use crate::rules::{absent_property, bad_argument, not_callable, null_access, suspicious_conversion};
use crate::{Context, Finding, Related, Severity};

impl Context<'_> {
    pub fn finding_for(&self, failure: &Failure) -> Option<Finding> {
        let Failure { evidence, at, .. } = failure;
        let is_trusted = self.is_trusted(failure)?;
        let is_certain = failure.is_certain && !failure.has_rivals;
        let what = describe(failure.sorts, at.usage);

        let (rule, location, message) = match (evidence.cause, at.usage) {
            (Cause::Absent(name), _) if self.program.access(at.operand).is_some_and(|(_, read)| read == name) => {
                let what = self.describe_tokens(&self.facts.tokens(evidence.origin));
                let state = if self.vocabulary.writes(name).is_empty() { "does not exist" } else { "is not yet set" };
                let location = self.program.key_location(at.operand, name.spelling());
                (&absent_property::RULE, location, format!("`{name}` {state} on {what}"))
            }
            (_, Usage::Call | Usage::Construct) => {
                let (location, message) = not_callable::complaint(self, at.site, is_certain)?;
                (&not_callable::RULE, location, message)
            }
            (_, Usage::Argument(position)) => {
                (&bad_argument::RULE, self.program.location(at.site), bad_argument::complaint(self, at.site, position)?)
            }
            (_, Usage::Text | Usage::Arithmetic) => {
                let message = suspicious_conversion::complaint(at.usage, is_certain).to_owned();
                (&suspicious_conversion::RULE, self.program.location(at.site), message)
            }
            (_, usage) => {
                (&null_access::RULE, self.program.location(at.site), null_access::complaint(usage, what, is_certain))
            }
        };

        // A use in a package is none of the user's code, so the call that leads there stands for it.
        let own = failure.calls.iter().rev().find(|call| self.is_own(call.function.module));
        let shown = if self.is_own(location.module) { location } else { self.head_of(*own?) };
        // A test shows only what the author believes, and the value may never be missing in a run.
        let is_shown_to_throw = is_certain && at.usage.throws() && evidence.cause != Cause::Tested;
        let severity = if is_shown_to_throw { Severity::Error } else { Severity::Warning };
        let mut notes = self.narrate(failure);
        notes.extend((shown != location).then(|| Related { location, message: "it fails here".to_owned() }));
        let source = notes.first().cloned().filter(|_| evidence.cause == Cause::NoResult && is_certain);
        notes.retain(|note| note.location.module != shown.module || !shown.span.contains_inclusive(note.location.span));

        let sites = failure.calls.iter().copied().chain([at.site]);
        let mut finding = Finding { source, ..Finding::new(rule, severity, shown, message) }
            .labelled(format!("this {} {what}", if is_certain { "is" } else { "may be" }))
            .related(notes)
            .caused_by(if matches!(evidence.cause, Cause::Absent(_)) { at.operand } else { evidence.origin })
            .trusted_if(is_trusted);
        finding.suppressed = self.policy(sites);
        Some(finding)
    }
}

/// As in "null" or "a number".
fn describe(sorts: Sorts, usage: Usage) -> &'static str {
    let bad = sorts & usage.rejects();
    match bad & Sorts::NULLISH {
        Sorts::NULL => "null",
        Sorts::UNDEFINED => "undefined",
        Sorts::NULLISH => "null or undefined",
        _ if Sorts::STRING.contains(bad) => "a string",
        _ if Sorts::NUMBER.contains(bad) => "a number",
        _ if Sorts::BOOLEAN.contains(bad) => "a boolean",
        _ if bad == Sorts::OBJECT => "an object",
        _ => "a primitive",
    }
}
