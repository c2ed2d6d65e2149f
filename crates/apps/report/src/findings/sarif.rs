//! SARIF 2.1.0, for code scanning.

use std::io::{self, Write};

use pellucid_checks::Report;
use pellucid_diagnostics::{Finding, Rule};
use pellucid_ir::Location;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::Places;

const UNSAFE_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'@');

pub fn write_sarif(out: &mut dyn Write, report: &Report, places: &Places) -> io::Result<()> {
    let mut rules: Vec<&Rule> = report.findings.iter().map(|finding| finding.rule).collect();
    rules.sort_by_key(|rule| rule.name);
    rules.dedup_by_key(|rule| rule.name);
    let describe = |rule: &&Rule| {
        let help = if rule.explanation.is_empty() { rule.name } else { rule.explanation };
        json!({
            "id": rule.name,
            "shortDescription": message(rule.summary()),
            "help": { "text": help, "markdown": help },
        })
    };
    let index = |finding: &Finding| rules.partition_point(|rule| rule.name < finding.rule.name);
    let document = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "Pellucid",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(rules.iter().map(describe)),
            } },
            "columnKind": "utf16CodeUnits",
            "newlineSequences": ["\r\n", "\n", "\r", "\u{2028}", "\u{2029}"],
            "results": Vec::from_iter(report.findings.iter().map(|finding| result(finding, index(finding), places))),
        }],
    });
    writeln!(out, "{document:#}")
}

fn result(finding: &Finding, rule_index: usize, places: &Places) -> Value {
    let physical = |at| json!({ "artifactLocation": artifact(at, places), "region": region(at, places) });
    let step = |at, text: &str| json!({ "physicalLocation": physical(at), "message": message(text) });
    let mut result = json!({
        "ruleId": finding.rule.name,
        "ruleIndex": rule_index,
        "level": finding.severity.name(),
        "message": message(&finding.full_message()),
        "locations": [{ "physicalLocation": physical(finding.location) }],
    });
    if !finding.related.is_empty() {
        let way = finding.related.iter().map(|related| step(related.location, &related.message));
        let end = step(finding.location, finding.label.as_deref().unwrap_or(&finding.message));
        let steps: Vec<Value> = way.chain([end]).map(|step| json!({ "location": step })).collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    if let Some((at, name)) = finding.fix(places.program.modules[finding.location.module].source.text()) {
        let replacement = json!({ "deletedRegion": region(at, places), "insertedContent": { "text": name } });
        let change = json!({ "artifactLocation": artifact(at, places), "replacements": [replacement] });
        result["fixes"] =
            json!([{ "description": message(&format!("Change to `{name}`")), "artifactChanges": [change] }]);
    }
    result
}

/// Braces would be placeholders, and brackets links.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}

fn artifact(at: Location, places: &Places) -> Value {
    json!({ "uri": utf8_percent_encode(places.path(at.module), UNSAFE_IN_PATHS).to_string(), "uriBaseId": "%SRCROOT%" })
}

fn region(at: Location, places: &Places) -> Value {
    let (start, end) = (places.start(at), places.end(at));
    json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column })
}
