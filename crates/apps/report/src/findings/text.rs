//! Findings in the manner of rustc.

use std::io::{self, Write};

use annotate_snippets::{Annotation, Level, Snippet};
use pellucid_checks::{Report, Stats};
use pellucid_diagnostics::Severity;
use pellucid_ir::Location;

use crate::excerpt::{excerpt, write_groups};
use crate::{Places, printable};

pub fn write_text(out: &mut dyn Write, report: &Report, places: &Places) -> io::Result<()> {
    for finding in &report.findings {
        let level = match finding.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(printable(&finding.message)).id(finding.rule.name);
        let help =
            finding.suggestion.iter().map(|name| Level::HELP.message(format!("did you mean `{}`?", printable(name))));
        let snippet = at(places, finding.location, finding.label.as_deref());
        let mut groups = vec![title.element(snippet).elements(help)];
        for related in &finding.related {
            let title = Level::NOTE.secondary_title(printable(&related.message));
            groups.push(title.element(at(places, related.location, None)));
        }
        write_groups(out, &groups)?;
    }
    for finding in report.suppressed.iter().flatten() {
        let Some(policy) = finding.suppressed else { continue };
        let (address, message) = (places.address(finding.location), finding.full_message());
        writeln!(out, "suppressed[{}]: {address}: {}; {}", policy.name(), printable(&message), policy.reason())?;
    }
    if let Some(stats) = &report.stats {
        write_stats(out, stats)?;
    }
    Ok(())
}

fn write_stats(out: &mut dyn Write, stats: &Stats) -> io::Result<()> {
    for (what, share) in [
        ("calls proven to call a function", stats.safe_calls),
        ("property reads proven to have an object", stats.safe_reads),
        ("reads by name proven not to give undefined", stats.defined_reads),
        ("resolved calls that are monomorphic", stats.monomorphic_calls),
    ] {
        let percent = if share.whole == 0 { 100.0 } else { 100.0 * share.part as f64 / share.whole as f64 };
        writeln!(out, "{what:44}{percent:5.1}%  ({} of {})", share.part, share.whole)?;
    }
    writeln!(out, "{:44}{:5.2}", "mean type size of a read", stats.mean_type_size)
}

fn at<'a>(places: &'a Places, location: Location, label: Option<&'a str>) -> Snippet<'a, Annotation<'a>> {
    excerpt(&places.program.modules[location.module].source, location.span, &places.address(location), label)
}
