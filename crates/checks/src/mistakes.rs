//! One mistake gives one finding.

use pellucid_ir::{Location, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Context, Finding, Related, Severity};

/// More would bury the finding.
const MOST_EFFECTS: usize = 4;

/// Keeps the gravest finding for each cause. If its value fails in several places, none of them is
/// special, so the finding moves to where the value arises.
pub(crate) fn one_finding_for_each(context: &Context, mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by_key(|finding| finding.severity);
    let mut kept: Vec<(Finding, Vec<Location>)> = Vec::new();
    let (mut by_cause, mut places): (FxHashMap<Site, usize>, _) = (FxHashMap::default(), FxHashSet::default());
    for finding in findings {
        let is_new_place = places.insert((finding.location, finding.severity == Severity::Note));
        match finding.causes.iter().find_map(|cause| by_cause.get(cause)) {
            Some(&first) if is_new_place && finding.source.is_some() => kept[first].1.push(finding.location),
            None if is_new_place => {
                by_cause.extend(finding.causes.iter().map(|&cause| (cause, kept.len())));
                kept.push((finding, Vec::new()));
            }
            _ => {}
        }
    }
    kept.into_iter().map(|(finding, others)| move_to_source(context, finding, others)).collect()
}

fn move_to_source(context: &Context, mut finding: Finding, mut effects: Vec<Location>) -> Finding {
    let Some(source) =
        finding.source.take().filter(|source| !effects.is_empty() && context.is_own(source.location.module))
    else {
        return finding;
    };
    effects.insert(0, finding.location);
    finding.related.retain(|note| note.location != source.location);
    let note = |location| Related { location, message: "it fails here".to_owned() };
    finding.related.extend(effects.iter().copied().take(MOST_EFFECTS).map(note));
    finding.message = format!("{}, in {} places", finding.message, effects.len());
    (finding.location, finding.label) = (source.location, Some(source.message));
    finding
}
