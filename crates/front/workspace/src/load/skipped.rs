//! Completes the list of what is not checked with what only loading can tell.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use pellucid_ir::{Name, Op, Ownership, Program, SkipReason, Skipped};
use pellucid_syntax::{SourceFile, is_page};
use rustc_hash::{FxHashMap, FxHashSet};

use super::crawl::Files;
use crate::provenance::template;
use crate::read::read_text;
use crate::{Inputs, configuration_faults, enclosing_package};

/// In a folder with more broken files than this, the pairs are too many to try.
const MOST_FRAGMENTS: usize = 16;

/// Takes the templates out of the entries, unless they are named.
pub(super) fn set_templates_aside(inputs: &mut Inputs, files: &Files) {
    let mut templates: BTreeSet<&Path> = BTreeSet::new();
    let mut broken: BTreeMap<Option<&Path>, Vec<&SourceFile>> = BTreeMap::new();
    for entry in inputs.entries.iter().filter(|entry| !inputs.roots.contains(&entry.path)) {
        let Some(Ok(file)) = files.get(&entry.path) else { continue };
        let is_template = match &file.syntax_error {
            Some(error) => template::fails_at_placeholder(&file.source, error),
            None => template::reads_placeholder(&file.code),
        };
        if is_template {
            templates.insert(file.source.path());
        } else if file.syntax_error.is_some() {
            broken.entry(file.source.path().parent()).or_default().push(&file.source);
        }
    }
    for sources in broken.values().filter(|sources| sources.len() <= MOST_FRAGMENTS) {
        for (at, first) in sources.iter().enumerate() {
            for second in &sources[at + 1..] {
                if template::fit_together(first, second) || template::fit_together(second, first) {
                    templates.extend([first.path(), second.path()]);
                }
            }
        }
    }
    inputs.entries.retain(|entry| !templates.contains(&*entry.path));
    let skipped = templates.into_iter().map(|path| Skipped { path: path.to_owned(), reason: SkipReason::Template });
    inputs.skipped.extend(skipped);
}

/// Leaves each path in the list once, and none that is checked after all.
pub(super) fn finish(program: &mut Program) {
    let own = || program.modules.iter().filter(|module| module.ownership == Ownership::Project);
    let checked: FxHashSet<&Path> = own().map(|module| module.source.path()).collect();
    let mut skipped = std::mem::take(&mut program.skipped);
    skipped.retain(|it| !checked.contains(&*it.path));

    for module in own().filter(|module| module.syntax_error.as_ref().is_some_and(|error| error.is_unsupported)) {
        let path = module.source.path();
        let reason = if is_page(path) { SkipReason::Template } else { SkipReason::Unsupported };
        skipped.push(Skipped { path: path.to_owned(), reason });
    }

    let mut folders: BTreeSet<&Path> = BTreeSet::new();
    let parents: BTreeSet<&Path> =
        own().filter(|module| !module.is_installed()).filter_map(|module| module.source.path().parent()).collect();
    for parent in parents {
        let outermost = enclosing_package(parent).unwrap_or(parent);
        folders.extend(parent.ancestors().take_while(|folder| folder.starts_with(outermost)));
    }
    skipped.extend(folders.into_iter().flat_map(configuration_faults));

    skipped.sort();
    skipped.dedup_by(|later, earlier| later.path == earlier.path);
    program.skipped = skipped;
}

/// The globals of the project's plain scripts that a skipped library may define. A page or a build may put the two
/// together in a way that we do not see, but a library that never spells a name does not define it.
pub(super) fn globals_of_libraries(program: &Program) -> Vec<Name> {
    let mut wanted: FxHashMap<&str, Name> = FxHashMap::default();
    for (id, module) in program.modules.iter_enumerated() {
        if module.ownership == Ownership::Project && module.code.is_plain_script {
            for (_, op) in program.instructions_of(id) {
                if let Op::ReadGlobal { name, .. } = *op {
                    wanted.insert(name.as_str(), name);
                }
            }
        }
    }
    let mut found = Vec::new();
    for Skipped { path, reason } in &program.skipped {
        if !wanted.is_empty() && matches!(reason, SkipReason::Minified | SkipReason::Bundle | SkipReason::Vendored) {
            let text = read_text(path).unwrap_or_default();
            let words = text.split(|character: char| !character.is_alphanumeric() && !matches!(character, '_' | '$'));
            found.extend(words.filter_map(|word| wanted.remove(word)));
        }
    }
    found
}
