//! Tells the user what has not been checked.

use std::collections::{BTreeMap, BTreeSet};

use pellucid_ir::{FunctionId, Skipped};
use pellucid_project::Project;
use pellucid_syntax::relative_path;

use crate::console::{self, count};

pub fn remark_on_unreadable(project: &Project) {
    for Skipped { path, reason } in &project.program.skipped {
        if let Some(cause) = reason.cause() {
            let path = relative_path(path, project.working_dir());
            console::remark(format_args!("remark: {path}: {cause}; it is skipped"));
        }
    }
}

pub fn list(project: &Project) {
    for Skipped { path, reason } in &project.program.skipped {
        let slash = if path.is_dir() { "/" } else { "" };
        console::remark(format_args!(
            "skipped: {}{slash} ({})",
            relative_path(path, project.working_dir()),
            reason.name()
        ));
    }
}

/// Lists the functions in which the step budget has run out.
pub fn list_functions(project: &Project, functions: impl Iterator<Item = FunctionId>) {
    let places = project.places();
    for function in BTreeSet::from_iter(functions) {
        console::remark(format_args!("cut short: {}", places.function(function)));
    }
}

/// As in "Skipped 3 files and 1 folder (bundle: 2, ignored: 2); --skipped lists them."
pub fn summarize(project: &Project) {
    let skipped = &project.program.skipped;
    if skipped.is_empty() {
        return;
    }
    let folders = skipped.iter().filter(|it| it.path.is_dir()).count();
    let paths = [(skipped.len() - folders, "file"), (folders, "folder")];
    let paths: Vec<String> =
        paths.into_iter().filter(|it| it.0 > 0).map(|(number, noun)| count(number, noun)).collect();
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    for Skipped { reason, .. } in skipped {
        *reasons.entry(reason.name()).or_default() += 1;
    }
    let reasons: Vec<String> = reasons.into_iter().map(|(name, number)| format!("{name}: {number}")).collect();
    let them = if skipped.len() == 1 { "it" } else { "them" };
    console::remark(format_args!("Skipped {} ({}); --skipped lists {them}.", paths.join(" and "), reasons.join(", ")));
}
