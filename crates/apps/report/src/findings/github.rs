//! Workflow commands, which GitHub Actions shows as annotations.

use std::io::{self, Write};

use pellucid_checks::Report;
use pellucid_diagnostics::Severity;

use crate::{Places, printable};

pub fn write_github(out: &mut dyn Write, report: &Report, places: &Places) -> io::Result<()> {
    for finding in &report.findings {
        let level = if finding.severity == Severity::Note { "notice" } else { finding.severity.name() };
        let (start, end) = (places.start(finding.location), places.end(finding.location));
        // It takes columns only within one line, and counts the last one in.
        let last = end.column.saturating_sub(1).max(start.column);
        let columns =
            if start.line == end.line { format!(",col={},endColumn={last}", start.column) } else { String::new() };
        let (file, title) = (property(places.path(finding.location.module)), property(finding.rule.name));
        write!(out, "::{level} file={file},line={},endLine={}{columns},title={title}::", start.line, end.line)?;
        write!(out, "{}", data(&finding.full_message()))?;
        for related in &finding.related {
            write!(out, "%0A{}", data(&format!("{}: {}", places.address(related.location), related.message)))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
