//! The findings of the built-in analyses, in the form of those of `check`.

use pellucid_diagnostics::{Finding, Related, Rule, Severity};
use pellucid_ir::Program;

use crate::locate::Locator;
use crate::observations::SeenFinding;
use crate::{BuiltIn, Observations};

static RULES: [Rule; 4] = [
    Rule::named(BuiltIn::Allocations.name()),
    Rule::named(BuiltIn::NullOrigin.name()),
    Rule::named(BuiltIn::Taint.name()),
    Rule::named(BuiltIn::TypeInconsistency.name()),
];

/// The findings of a run, in the order of files and positions.
pub fn findings(program: &Program, observations: &Observations) -> Vec<Finding> {
    let locator = Locator::new(program);
    let convert = |(analysis, seen): &(BuiltIn, SeenFinding)| {
        let rule = RULES.iter().find(|rule| rule.name == analysis.name())?;
        let severity = if seen.is_warning { Severity::Warning } else { Severity::Note };
        let related = (seen.related.iter()).filter_map(|(place, message)| {
            Some(Related { location: locator.location(place)?, message: message.clone() })
        });
        Some(Finding::new(rule, severity, locator.location(&seen.place)?, seen.message.clone()).related(related))
    };
    let mut findings: Vec<Finding> = observations.findings.iter().filter_map(convert).collect();
    findings.sort_by_key(|finding| (program.modules[finding.location.module].source.path(), finding.location.span));
    findings
}
