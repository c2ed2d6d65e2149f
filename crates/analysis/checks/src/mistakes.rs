//! One mistake gives one finding.

use pellucid_diagnostics::{Cause, Location};
use rustc_hash::FxHashMap;

use crate::{Context, Finding, Related, Severity};

/// More would bury the finding.
const MOST_EFFECTS: usize = 4;

/// Keeps the gravest finding for each cause. If its value fails in several places, none of them is
/// special, so the finding moves to where the value arises.
pub(crate) fn one_finding_for_each(context: &Context, mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by_key(|finding| (!finding.is_trusted, finding.severity));
    let mut kept: Vec<(Finding, Vec<Location>)> = Vec::new();
    let (mut by_cause, mut by_place): (FxHashMap<Cause, usize>, FxHashMap<_, usize>) = Default::default();
    for finding in findings {
        let place = (finding.location, finding.severity == Severity::Note);
        let same_place = by_place.get(&place).copied();
        let first = same_place.or_else(|| finding.causes.iter().find_map(|cause| by_cause.get(cause).copied()));
        let index = first.unwrap_or(kept.len());
        by_place.insert(place, index);
        finding.causes.iter().for_each(|&cause| _ = by_cause.entry(cause).or_insert(index));
        match first {
            None => kept.push((finding, Vec::new())),
            Some(first) if same_place.is_none() && finding.source.is_some() => kept[first].1.push(finding.location),
            Some(_) => {}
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
