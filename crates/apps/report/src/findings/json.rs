use std::io::{self, Write};

use pellucid_checks::{Report, Share, Stats};
use pellucid_diagnostics::{Finding, Policy};
use pellucid_flow::Summary;
use serde::Serialize;
use serde_json::json;

use crate::{JSON_VERSION, Places};
use pellucid_ir::Range;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    findings: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suppressed: Option<Vec<Entry<'a>>>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<&'static str>,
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

fn entry<'a>(finding: &'a Finding, places: &'a Places) -> Entry<'a> {
    Entry {
        rule: finding.rule.name,
        severity: finding.severity.name(),
        range: places.range(finding.location),
        message: finding.full_message(),
        code: places.code(finding.location),
        suggestion: finding.suggestion.as_deref(),
        policy: finding.suppressed.map(Policy::name),
        related: (finding.related.iter())
            .map(|related| Related { range: places.range(related.location), message: &related.message })
            .collect(),
    }
}

pub fn write_json(out: &mut dyn Write, report: &Report, places: &Places) -> io::Result<()> {
    let findings = report.findings.iter().map(|finding| entry(finding, places)).collect();
    let suppressed = report.suppressed.as_ref().map(|all| all.iter().map(|finding| entry(finding, places)).collect());
    let skipped = places.program.skipped.iter().map(|it| Skipped {
        path: places.relative(&it.path),
        reason: it.reason.name(),
        cause: it.reason.cause(),
    });
    let Summary { functions, ref out_of_budget, given_up, .. } = report.summary;
    let budget = (functions > 0).then_some(Budget { functions, out_of_budget: out_of_budget.len(), given_up });
    let stats = report.stats.as_ref().map(stats);
    serde_json::to_writer_pretty(
        &mut *out,
        &Document { version: JSON_VERSION, findings, suppressed, skipped: skipped.collect(), budget, stats },
    )?;
    writeln!(out)
}
