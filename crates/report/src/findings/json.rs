use std::io::{self, Write};

use pellucid_checks::Finding;
use pellucid_ir::Location;
use serde::Serialize;

use crate::{JSON_VERSION, Places};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    findings: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    rule: &'a str,
    severity: &'a str,
    #[serde(flatten)]
    range: Range<'a>,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestion: Option<&'a str>,
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    range: Range<'a>,
    message: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Range<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

pub fn write_json(out: &mut dyn Write, findings: &[Finding], places: &Places) -> io::Result<()> {
    let range = |location: Location| {
        let (start, end, file) = (places.start(location), places.end(location), places.path(location.module));
        Range { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    };
    let findings = findings.iter().map(|finding| Entry {
        rule: finding.rule.name,
        severity: finding.severity.name(),
        range: range(finding.location),
        message: match &finding.suggestion {
            Some(name) => format!("{}; did you mean `{name}`?", finding.message),
            None => finding.message.clone(),
        },
        suggestion: finding.suggestion.as_deref(),
        related: (finding.related.iter())
            .map(|related| Related { range: range(related.location), message: &related.message })
            .collect(),
    });
    serde_json::to_writer_pretty(&mut *out, &Document { version: JSON_VERSION, findings: findings.collect() })?;
    writeln!(out)
}
