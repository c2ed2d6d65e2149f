//! Findings in the manner of rustc.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pellucid_checks::{Finding, Severity};
use pellucid_ir::{Location, Span};

use crate::{Places, printable};

/// With colours; the stream takes them out where they do not belong.
pub fn write_text(out: &mut dyn Write, findings: &[Finding], places: &Places) -> io::Result<()> {
    for finding in findings {
        let level = match finding.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(printable(&finding.message)).id(finding.rule.name);
        let mut group = excerpt(Group::with_title(title), places, finding.location, finding.label.as_deref(), true);
        if let Some(name) = &finding.suggestion {
            group = group.element(Level::HELP.message(format!("did you mean `{}`?", printable(name))));
        }
        let mut groups = vec![group];
        for related in &finding.related {
            let title = Level::NOTE.secondary_title(printable(&related.message));
            groups.push(excerpt(Group::with_title(title), places, related.location, None, false));
        }
        writeln!(out, "{}\n", Renderer::styled().render(&groups))?;
    }
    Ok(())
}

/// Adds the address of `location`, and the line on which it starts.
fn excerpt<'a>(
    group: Group<'a>,
    places: &'a Places,
    location: Location,
    label: Option<&'a str>,
    is_primary: bool,
) -> Group<'a> {
    /// How much of a minified line is shown on either side.
    const REACH: usize = 200;
    let source = &places.program.modules[location.module].source;
    let start = places.start(location);
    let line: Span = source.line_span(start.line);
    let text = source.slice(line);
    let from = (location.span.start.saturating_sub(line.start) as usize).min(text.len());
    let to = (location.span.end.saturating_sub(line.start) as usize).clamp(from, text.len());
    let shown = text.floor_char_boundary(from.saturating_sub(REACH))..text.ceil_char_boundary(from + REACH);

    // The address is given apart, since a snippet would count its column in characters, not UTF-16 units.
    let origin = Origin::path(printable(places.path(location.module)))
        .line(start.line as usize)
        .char_column(start.column as usize);
    let kind = if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
    let mark: Annotation = kind.span(from - shown.start..to.min(shown.end) - shown.start).label(label.map(printable));
    group.element(origin).element(Snippet::source(&text[shown]).line_start(start.line as usize).annotation(mark))
}
