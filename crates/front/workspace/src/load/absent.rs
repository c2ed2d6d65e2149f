//! The relative requests that lead to no file, and that nothing on the disk explains.
//!
//! A checkout lacks what a build makes and what Git ignores, and a published package lacks what its author has left
//! out. Such files come in whole folders, or a script or a template beside them tells of them.

use std::fs;
use std::path::{Path, PathBuf};

use pellucid_ir::{AbsentFile, Ownership, Program, Target};
use pellucid_syntax::{installed_package, is_page, normalized, relative_path};
use rustc_hash::FxHashSet;

use super::hosts::reached;
use crate::discover::is_excluded;
use crate::read::read_text;
use crate::resolve::NOT_FOUND;
use crate::{Entry, RequestKind, Resolution, Resolver, enclosing_package, read_manifest};

/// A request that names nothing but such a folder is for the output of a build.
const BUILT_FOLDERS: [&str; 9] = ["build", "cjs", "dist", "es", "esm", "gen", "generated", "lib", "out"];
/// The files in these folders are copied to where they run.
const COPIED_FOLDERS: [&str; 3] = ["template", "templates", "blueprints"];

pub(super) fn find(program: &Program, entries: &[Entry], working_dir: &Path, resolver: &Resolver) -> Vec<AbsentFile> {
    let offered: FxHashSet<&Path> = entries.iter().filter(|it| it.is_public).map(|entry| &*entry.path).collect();
    let roots = program.modules.indices().filter(|&id| offered.contains(program.modules[id].source.path()));
    let is_needed_by_users = reached(program, roots.collect());
    let mut absent = Vec::new();
    for (module, file) in program.modules.iter_enumerated() {
        let importer = file.source.path();
        let mut folders = importer.ancestors().take_while(|folder| !working_dir.starts_with(folder));
        let is_copied = folders.any(|folder| COPIED_FOLDERS.iter().any(|name| folder.ends_with(name)));
        // The URLs of a page depend on its server.
        if file.ownership != Ownership::Project || is_page(importer) || is_copied {
            continue;
        }
        for ((request, asked), target) in file.code.requests.iter_enumerated().zip(&file.targets) {
            let specifier = asked.specifier.as_str();
            if matches!(target, Target::Missing(cause) if cause == NOT_FOUND)
                && !asked.is_optional
                && (specifier.starts_with("./") || specifier.starts_with("../"))
                && let Some(verdict) = judge(importer, specifier, asked.kind, resolver)
                && (verdict.meant.is_some() || is_needed_by_users[module] || !is_in_published_package(importer))
            {
                absent.push(AbsentFile { module, request, meant: verdict.meant });
            }
        }
    }
    absent
}

struct Mistake {
    /// A specifier that is near to the one given, and that resolves.
    meant: Option<String>,
}

fn judge(importer: &Path, specifier: &str, kind: RequestKind, resolver: &Resolver) -> Option<Mistake> {
    let folder = importer.parent()?;
    let package = enclosing_package(folder);
    let wanted = normalized(&folder.join(specifier.split(['?', '#']).next()?));
    let has_placeholder = specifier.contains(['<', '{', '%', '$', '*']);
    if has_placeholder || is_made_later(&wanted, package) {
        return None;
    }
    let resolves = |other: &String| !matches!(resolver.resolve(importer, other, kind), Resolution::Missing(_));
    let is_within = |path: &Path| package.is_none_or(|package| path.starts_with(package));
    let mut others = near_paths(&wanted, folder, specifier).into_iter().filter(|path| is_within(path));
    let meant = others.find_map(|path| Some(specifier_for(&path, folder)).filter(resolves));
    let lies_among_files = is_within(&wanted) && wanted.parent().is_some_and(Path::is_dir);
    (meant.is_some() || lies_among_files).then_some(Mistake { meant })
}

fn is_made_later(wanted: &Path, package: Option<&Path>) -> bool {
    let name = wanted.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.split('.').next().unwrap_or_default();
    // As `parser.pegjs` is for `parser.js`, and `config.example.json` for `config.json`.
    let has_pattern = wanted.parent().into_iter().flat_map(names_in).any(|other| {
        let rest = other.strip_prefix(stem).unwrap_or_default();
        let is_sample = ["example", "sample", "template", "dist"].iter().any(|word| other.contains(word));
        let is_asset = [".css", ".scss", ".less", ".html", ".md"].iter().any(|ending| rest.ends_with(ending));
        is_sample && other.contains(stem)
            || rest.starts_with('.') && !is_asset && !pellucid_syntax::is_code(other.as_ref())
    });
    let is_in_scripts = package.is_some_and(|package| {
        let scripts = read_manifest(package).unwrap_or_default()["scripts"].to_string();
        let scripts = scripts + " " + &read_text(&package.join("Makefile")).unwrap_or_default();
        let path = relative_path(wanted, package);
        let is_named = |word: &str| {
            word.trim_start_matches("./")
                .strip_prefix(&path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/']))
        };
        scripts.split([' ', '\t', '\n', ':', '"', '\\', '\'', '=', '>']).any(is_named)
    });
    let is_ignored =
        ["", "js", "json", "ts"].iter().any(|extension| is_excluded(&wanted.with_added_extension(extension)));
    // A folder that is there lacks only its entry point.
    wanted.is_dir() && wanted.join("package.json").exists()
        || name.ends_with(".node")
        || name == "package-lock.json"
        || BUILT_FOLDERS.contains(&&*name)
        || has_pattern
        || is_in_scripts
        || is_ignored
}

/// A release that lies outside its repository has what its users need, but not always what its tests and scripts do.
fn is_in_published_package(file: &Path) -> bool {
    let manifest = file.parent().and_then(enclosing_package).and_then(read_manifest).unwrap_or_default();
    let is_in_repository = installed_package(file).is_none() && file.ancestors().any(|it| it.join(".git").exists());
    manifest["version"].is_string() && manifest["private"] != true && !is_in_repository
}

/// The same path one folder higher or lower, and with one of its names spelled as on the disk.
fn near_paths(wanted: &Path, folder: &Path, specifier: &str) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    if let Some(known) = wanted.ancestors().find(|ancestor| ancestor.is_dir())
        && let Ok(rest) = wanted.strip_prefix(known)
        && let Some(first) = rest.iter().next().map(|name| name.to_string_lossy())
    {
        let stem = |name: &str| name.split('.').next().unwrap_or_default().to_lowercase();
        let is_near = |other: &String| {
            let (first, other) = (stem(&first), stem(other));
            strsim::osa_distance(&first, &other) <= usize::from(first.len() > 3)
                && first.trim_end_matches(char::is_numeric) != other.trim_end_matches(char::is_numeric)
                || first == other
        };
        for other in names_in(known).into_iter().filter(is_near) {
            let near: PathBuf = known.iter().chain([other.as_ref()]).chain(rest.iter().skip(1)).collect();
            paths.push(if wanted.extension().is_none() { near.with_extension("") } else { near });
        }
    }
    if specifier.contains(|character| !matches!(character, '.' | '/')) {
        paths.push(normalized(&folder.join("..").join(specifier)));
        paths.extend(specifier.strip_prefix("../").map(|rest| normalized(&folder.join(rest))));
    }
    paths
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

fn specifier_for(path: &Path, folder: &Path) -> String {
    let relative = relative_path(path, folder);
    if relative.starts_with("..") { relative } else { format!("./{relative}") }
}
