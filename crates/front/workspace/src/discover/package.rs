//! The files that a package offers: `main`, `exports` and `bin`.

use std::path::{Path, PathBuf};

use pellucid_ir::RequestKind;
use pellucid_syntax::relative_path;
use serde_json::Value;

use super::{may_be_script, walk};
use crate::{Globs, Resolution, Resolver, read_manifest};

/// Gives the real paths of the entry points. What has not been built yet, or is not code, is left out.
pub(super) fn entry_points(folder: &Path, resolver: &Resolver) -> Vec<PathBuf> {
    let Some(manifest) = read_manifest(folder) else { return Vec::new() };
    let mut targets = Vec::new();
    collect_strings(&manifest["exports"], &mut targets);
    // `exports` adds no extension, so a target without one is a file such as LICENSE.
    targets.retain(|target| Path::new(target).extension().is_some() || target.contains('*'));
    for field in ["main", "bin"] {
        collect_strings(&manifest[field], &mut targets);
    }
    if manifest["main"].is_null() && manifest["exports"].is_null() {
        targets.push("index");
    }

    let importer = folder.join("package.json");
    let mut files = Vec::new();
    for target in targets {
        let target = target.trim_start_matches("./");
        if let Some((prefix, suffix)) = target.split_once('*') {
            files.extend(matching_files(folder, prefix, suffix));
        } else if let Resolution::File { path, .. } =
            resolver.resolve(&importer, &format!("./{target}"), RequestKind::Require)
        {
            files.push(path);
        }
    }
    files.retain(|file| may_be_script(file));
    files
}

/// Collects the targets under every subpath and condition, since any of them may be used.
fn collect_strings<'a>(value: &'a Value, strings: &mut Vec<&'a str>) {
    match value {
        Value::String(string) => strings.push(string),
        Value::Array(items) => items.iter().for_each(|item| collect_strings(item, strings)),
        Value::Object(entries) => entries.values().for_each(|item| collect_strings(item, strings)),
        _ => {}
    }
}

/// The sources of the package whose paths have the form `prefix*suffix`.
fn matching_files(package: &Path, prefix: &str, suffix: &str) -> Vec<PathBuf> {
    let (steps, name_prefix) = prefix.rsplit_once('/').unwrap_or(("", prefix));
    let Some(folder) = package.join(steps).canonicalize().ok().filter(|folder| folder.starts_with(package)) else {
        return Vec::new();
    };
    let mut sources = walk::list(&folder, &Globs::default()).unwrap_or_default().sources;
    sources.retain(|file| {
        relative_path(file, &folder).strip_prefix(name_prefix).is_some_and(|rest| rest.ends_with(suffix))
    });
    sources
}
