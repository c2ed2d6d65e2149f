use std::collections::BTreeMap;

use pellucid_diagnostics::{Finding, Related, Rule, Severity};
use pellucid_rules::{Database, Program, RelationId};

use super::places::Numbering;
use super::{in_schema, text};

const SEVERITIES: [(&str, Severity); 3] =
    [("Error", Severity::Error), ("Warning", Severity::Warning), ("Note", Severity::Note)];
const MOST_RELATED: usize = 8;

pub fn finding_relations(rules: &Program) -> Vec<RelationId> {
    SEVERITIES.iter().map(|&(name, _)| name).chain(["Related"]).map(|name| in_schema(rules, name)).collect()
}

/// For a solved database. Of several messages for one place and rule, the first counts.
pub fn findings(database: &Database, program: &pellucid_ir::Program) -> Vec<Finding> {
    let (numbering, rows) = (Numbering::new(program), |name| database.rows(in_schema(database.program(), name)));
    let (mut found, mut rules) = (BTreeMap::new(), BTreeMap::new());
    for (name, severity) in SEVERITIES {
        for (location, row) in rows(name).filter_map(|row| Some((numbering.location(&row[0])?, row))) {
            let name = text(&row[1]);
            let rule: &Rule = rules
                .entry(name.to_owned())
                .or_insert_with(|| &*Box::leak(Box::new(Rule::named(name.to_owned().leak()))));
            found
                .entry((location, name.to_owned()))
                .or_insert_with(|| Finding::new(rule, severity, location, text(&row[2]).to_owned()));
        }
    }
    for row in rows("Related") {
        if let Some((at, location)) = numbering.location(&row[0]).zip(numbering.location(&row[2]))
            && let Some(finding) = found.get_mut(&(at, text(&row[1]).to_owned()))
            && finding.related.len() < MOST_RELATED
        {
            finding.related.push(Related { location, message: text(&row[3]).to_owned() });
        }
    }
    found.into_values().collect()
}
