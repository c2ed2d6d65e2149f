//! Finds readable build output by the sources that it repeats. Output whose sources are not at hand is the only code
//! there is to check, so it stays the project's own.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use pellucid_ir::{SkipReason, Skipped};
use pellucid_syntax::{Language, is_page};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::Deserialize;

use super::Foreign;
use super::signs::is_named;
use crate::read::read_text;

const OUTPUT_FOLDERS: [&str; 3] = ["dist", "build", "out"];
const SOURCE_FOLDERS: [&str; 3] = ["src", "source", "lib"];
/// What Babel and tsc put into most of the files that they write.
const COMPILER_MARKS: [&str; 4] = ["__esModule", "_interopRequire", "_classCallCheck(", "_classCallCheck3"];

/// A shorter line, or one that more files have, says nothing about where it has come from.
const SHORTEST_LINE: usize = 25;
const MOST_HOLDERS: usize = 8;
/// A bundle holds most of the lines of this many files, and at least this many lines from them in all.
const FEWEST_PARTS: usize = 3;
const FEWEST_SHARED_LINES: usize = 100;
/// How many files of the same name are compared with one that may be a copy.
const MOST_NAMESAKES: usize = 50;

/// A file that shows no sign of its own.
pub(super) struct Candidate {
    path: PathBuf,
    is_offered: bool,
    is_ignored_by_git: bool,
    looks_compiled: bool,
    /// The files that its source map names.
    mapped_sources: Vec<PathBuf>,
    /// The hashes of its longer lines of code, each once.
    lines: Vec<u64>,
}

impl Candidate {
    pub fn new(path: &Path, text: &str, is_offered: bool, is_ignored_by_git: bool) -> Candidate {
        let is_telling = |line: &&str| line.len() >= SHORTEST_LINE && !line.starts_with(['/', '*']);
        let mut lines: Vec<u64> =
            text.lines().map(str::trim).filter(is_telling).map(|line| FxBuildHasher.hash_one(line)).collect();
        lines.sort_unstable();
        lines.dedup();
        Candidate {
            path: path.to_owned(),
            is_offered,
            is_ignored_by_git,
            looks_compiled: COMPILER_MARKS.iter().any(|mark| text.contains(mark)),
            mapped_sources: mapped_sources(path, text).unwrap_or_default(),
            lines,
        }
    }
}

pub(super) fn find(root: &Path, candidates: &[Candidate], foreign: &mut Foreign) {
    let sources = Sources::new(root, candidates);
    let bundles = bundles(candidates);
    let originals: Vec<Option<&Path>> = candidates.iter().map(|file| sources.original_of(file)).collect();

    // Whatever else lies in a `dist` has been built too, once some of it is known to be.
    let mut built_folders = FxHashSet::default();
    for (at, file) in candidates.iter().enumerate() {
        if let Some(folder) = sources.folders_of(&file.path).find(|folder| is_named(folder, &["dist"]))
            && (bundles[at] || originals[at].is_some() || sources.folders.contains(&*folder.with_file_name("src")))
        {
            built_folders.insert(folder);
        }
    }
    for (at, file) in candidates.iter().enumerate() {
        let is_built = originals[at].is_some() || file.path.ancestors().any(|folder| built_folders.contains(folder));
        if bundles[at] || is_built {
            let reason = if bundles[at] { SkipReason::Bundle } else { SkipReason::BuildOutput };
            foreign.files.push(Skipped { path: file.path.clone(), reason });
        }
        if file.is_offered {
            foreign.offered_sources.extend(originals[at].map(Path::to_owned));
        }
    }
}

/// The candidates, arranged to find the one that another was compiled from.
struct Sources<'c> {
    root: &'c Path,
    /// By their paths without the extension.
    by_stem: FxHashMap<PathBuf, Vec<&'c Path>>,
    by_name: FxHashMap<&'c OsStr, Vec<&'c Candidate>>,
    /// The folders that hold a candidate, at any depth.
    folders: FxHashSet<&'c Path>,
    /// The folders that hold a file which a package offers.
    offered_folders: FxHashSet<&'c Path>,
}

impl<'c> Sources<'c> {
    fn new(root: &'c Path, candidates: &'c [Candidate]) -> Sources<'c> {
        let mut sources = Sources {
            root,
            by_stem: FxHashMap::default(),
            by_name: FxHashMap::default(),
            folders: FxHashSet::default(),
            offered_folders: FxHashSet::default(),
        };
        for file in candidates.iter().filter(|file| !is_page(&file.path)) {
            sources.by_stem.entry(file.path.with_extension("")).or_default().push(&file.path);
            sources.by_name.entry(file.path.file_name().unwrap_or_default()).or_default().push(file);
            sources.folders.extend(file.path.ancestors().skip(1));
            if file.is_offered {
                sources.offered_folders.extend(file.path.ancestors().skip(1));
            }
        }
        sources
    }

    /// The folders between the root and a file, innermost first.
    fn folders_of(&self, file: &'c Path) -> impl Iterator<Item = &'c Path> {
        file.ancestors().skip(1).take_while(|folder| folder.starts_with(self.root) && *folder != self.root)
    }

    /// The candidates whose paths differ from `path` at most in the extension.
    fn like(&self, path: &Path) -> impl Iterator<Item = &'c Path> + use<'_, 'c> {
        self.by_stem.get(&path.with_extension("")).into_iter().flatten().copied()
    }

    fn original_of(&self, file: &'c Candidate) -> Option<&'c Path> {
        if has_types(&file.path) || is_page(&file.path) {
            return None;
        }
        let is_other = |source: &&PathBuf| **source != file.path;
        let mut mapped = file.mapped_sources.iter().filter(is_other);
        mapped
            .find_map(|source| self.like(source).find(|found| found == source))
            .or_else(|| self.like(&file.path).find(|beside| has_types(beside)))
            .or_else(|| self.folders_of(&file.path).find_map(|folder| self.mirrored(file, folder)))
            .or_else(|| self.copied(file))
    }

    /// For a file in an output folder: one of the same name elsewhere that has most of its lines.
    fn copied(&self, file: &'c Candidate) -> Option<&'c Path> {
        let is_output = |file: &'c Candidate| self.folders_of(&file.path).any(|it| is_named(it, &OUTPUT_FOLDERS));
        if !is_output(file) {
            return None;
        }
        let shared = |other: &Candidate| file.lines.iter().filter(|it| other.lines.binary_search(it).is_ok()).count();
        let mut namesakes = self.by_name.get(file.path.file_name()?)?.iter().take(MOST_NAMESAKES);
        Some(&namesakes.find(|other| !is_output(other) && 2 * shared(other) > file.lines.len())?.path)
    }

    /// The file at the same place in a source folder beside `folder`, if `file` can be taken for its output.
    fn mirrored(&self, file: &Candidate, folder: &Path) -> Option<&'c Path> {
        let is_output_folder = is_named(folder, &OUTPUT_FOLDERS);
        // A committed `lib`, or the folder of a package's entry point, is the code that its users run.
        let is_run = is_named(folder, &["lib"]) || self.offered_folders.contains(folder);
        if !is_output_folder && !file.is_ignored_by_git && (is_run || !file.looks_compiled) {
            return None;
        }
        let inner = file.path.strip_prefix(folder).ok()?;
        // There may be a folder for each format, as in `dist/cjs`.
        let without_format: PathBuf = inner.iter().skip(1).collect();
        let siblings = SOURCE_FOLDERS.iter().map(|name| folder.with_file_name(name));
        for sibling in siblings.filter(|sibling| !is_named(folder, &["src", "source"]) && sibling != folder) {
            let found = self.like(&sibling.join(inner)).next();
            let found = found.or_else(|| self.like(&sibling.join(&without_format)).find(|_| file.looks_compiled));
            // A `build` folder holds build scripts as often as their output.
            let is_plausible = |source: &&Path| {
                !is_named(folder, &["build"]) || file.looks_compiled || file.is_offered || has_types(source)
            };
            if let Some(source) = found.filter(is_plausible) {
                return Some(source);
            }
        }
        None
    }
}

fn has_types(path: &Path) -> bool {
    Language::of(path).is_some_and(Language::has_types)
}

fn mapped_sources(path: &Path, text: &str) -> Option<Vec<PathBuf>> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct SourceMap {
        source_root: Option<String>,
        sources: Vec<Option<String>>,
    }

    let url = text.trim_end().rsplit(['\n', '\r']).next()?.strip_prefix("//# sourceMappingURL=")?;
    let (file, json) = match url.split_once(";base64,") {
        Some((_, encoded)) => (path.to_owned(), BASE64_STANDARD.decode(encoded).ok()?),
        None => (path.with_file_name(url), read_text(&path.with_file_name(url)).ok()?.into_bytes()),
    };
    let map: SourceMap = serde_json::from_slice(&json).ok()?;
    let folder = file.parent()?.join(map.source_root.unwrap_or_default());
    Some(map.sources.iter().flatten().filter_map(|source| folder.join(source).canonicalize().ok()).collect())
}

/// For each candidate, whether it is joined from others. Rollup and `cat` leave no other sign.
fn bundles(candidates: &[Candidate]) -> Vec<bool> {
    let mut holders: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (at, file) in candidates.iter().enumerate() {
        for &line in &file.lines {
            holders.entry(line).or_default().push(at);
        }
    }
    let is_bundle = |file: &Candidate| {
        let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
        for others in file.lines.iter().map(|line| &holders[line]).filter(|others| others.len() <= MOST_HOLDERS) {
            for &other in others {
                *shared.entry(other).or_default() += 1;
            }
        }
        // A part is much smaller than the whole, and the whole has most of its lines.
        shared.retain(|&other, &mut count| {
            let size = candidates[other].lines.len();
            2 * size <= file.lines.len() && 3 * count >= 2 * size
        });
        let is_from_part = |line: &&u64| holders[line].iter().take(MOST_HOLDERS).any(|at| shared.contains_key(at));
        shared.len() >= FEWEST_PARTS && file.lines.iter().filter(is_from_part).count() >= FEWEST_SHARED_LINES
    };
    candidates.iter().map(|file| !is_page(&file.path) && is_bundle(file)).collect()
}
