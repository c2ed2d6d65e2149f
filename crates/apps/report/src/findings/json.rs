use std::io::{self, Write};

use pellucid_checks::{Report, Share, Stats};
use pellucid_flow::Summary;
use serde::Serialize;
use serde_json::json;

use crate::{JSON_VERSION, Places};
use pellucid_ir::Range;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    findings: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    skipped: Vec<Skipped<'a>>,
    /// Findings from a run have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    budget: Option<Budget>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<serde_json::Value>,
}

#[derive(Serialize)]
struct Entry<'a> {
    rule: &'a str,
    severity: &'a str,
    #[serde(flatten)]
    range: Range<'a>,
    message: String,
    code: String,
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
struct Skipped<'a> {
    path: String,
    reason: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Budget {
    functions: usize,
    out_of_budget: usize,
    given_up: usize,
}

fn stats(stats: &Stats) -> serde_json::Value {
    let share = |share: Share| json!({ "part": share.part, "whole": share.whole });
    json!({
        "safeCalls": share(stats.safe_calls),
        "safeReads": share(stats.safe_reads),
        "definedReads": share(stats.defined_reads),
        "monomorphicCalls": share(stats.monomorphic_calls),
        "meanTypeSize": stats.mean_type_size,
    })
}

pub fn write_json(out: &mut dyn Write, report: &Report, places: &Places) -> io::Result<()> {
    let range = |location| places.range(location);
    let findings = report.findings.iter().map(|finding| Entry {
        rule: finding.rule.name,
        severity: finding.severity.name(),
        range: range(finding.location),
        message: finding.full_message(),
        code: places.code(finding.location),
        suggestion: finding.suggestion.as_deref(),
        related: (finding.related.iter())
            .map(|related| Related { range: range(related.location), message: &related.message })
            .collect(),
    });
    let skipped = places.program.skipped.iter().map(|it| Skipped {
        path: places.relative(&it.path),
        reason: it.reason.name(),
        cause: it.reason.cause(),
    });
    let Summary { functions, out_of_budget, given_up, .. } = report.summary;
    let budget = (functions > 0).then_some(Budget { functions, out_of_budget, given_up });
    let stats = report.stats.as_ref().map(stats);
    serde_json::to_writer_pretty(
        &mut *out,
        &Document { version: JSON_VERSION, findings: findings.collect(), skipped: skipped.collect(), budget, stats },
    )?;
    writeln!(out)
}
