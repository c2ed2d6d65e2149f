//! Findings in the manner of rustc.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use pellucid_checks::{Report, Severity, Stats};
use pellucid_ir::Location;

use crate::{Places, printable};

/// With colours; the stream takes them out where they do not belong.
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
        let snippet = excerpt(places, finding.location, finding.label.as_deref());
        let mut groups = vec![title.element(snippet).elements(help)];
        for related in &finding.related {
            let title = Level::NOTE.secondary_title(printable(&related.message));
            groups.push(title.element(excerpt(places, related.location, None)));
        }
        for line in Renderer::styled().render(&groups).lines() {
            writeln!(out, "{}", line.split_once(END_OF_ADDRESS).map_or(line, |(address, _)| address))?;
        }
        writeln!(out)?;
    }
    report.stats.iter().try_for_each(|stats| write_stats(out, stats))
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

/// The renderer adds a position of its own to a path, counted in characters of the excerpt. We give
/// it the whole address as the path, and cut its addition off at this private-use character.
const END_OF_ADDRESS: char = '\u{10FFFD}';

/// The line on which `location` starts.
fn excerpt<'a>(places: &'a Places, location: Location, label: Option<&'a str>) -> Snippet<'a, Annotation<'a>> {
    /// How much of a minified line is shown on either side.
    const REACH: usize = 200;
    let source = &places.program.modules[location.module].source;
    let number = places.start(location).line;
    let line = source.line_span(number);
    let text = source.slice(line);
    let from = (location.span.start.saturating_sub(line.start) as usize).min(text.len());
    let to = (location.span.end.saturating_sub(line.start) as usize).clamp(from, text.len());
    let shown = text.floor_char_boundary(from.saturating_sub(REACH))..text.ceil_char_boundary(from + REACH);
    let mark =
        AnnotationKind::Primary.span(from - shown.start..to.min(shown.end) - shown.start).label(label.map(printable));
    let path = format!("{}{END_OF_ADDRESS}", places.address(location));
    Snippet::source(&text[shown]).path(path).line_start(number as usize).annotation(mark)
}
