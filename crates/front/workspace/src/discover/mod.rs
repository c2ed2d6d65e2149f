//! From the paths on a command line to the files that an analysis starts from.

mod gitignore;
mod package;
mod walk;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pellucid_ir::Skipped;
use pellucid_syntax::{is_code, is_page, relative_path};

pub(crate) use self::gitignore::is_excluded;
use crate::provenance::find_foreign;
use crate::{Globs, ReadError, Resolver, enclosing_package};

#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// The real paths of what was named, or of the current package.
    pub roots: Vec<PathBuf>,
    /// The entries are sorted by path, and each stands once.
    pub entries: Vec<Entry>,
    /// The code under the roots that is not among the entries.
    pub skipped: Vec<Skipped>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The path is absolute and free of links.
    pub path: PathBuf,
    /// It was named as a file, or its package offers it.
    pub is_public: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("{path}: {problem}")]
pub struct DiscoverError {
    /// The path is relative to the working folder.
    pub path: String,
    pub problem: InputProblem,
}

#[derive(Debug, thiserror::Error)]
pub enum InputProblem {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("not a file of JavaScript or TypeScript code, nor a page")]
    NotCode,
    /// The text ends the sentence with the code that the walk has passed over.
    #[error("no JavaScript or TypeScript files in this folder{0}")]
    NoSources(String),
}

/// No `paths` means the package around `working_dir`, which is absolute and free of links. The files that `ignored`
/// matches are entries only if they are named.
pub fn discover(
    paths: &[PathBuf],
    working_dir: &Path,
    ignored: &Globs,
    resolver: &Resolver,
) -> Result<Inputs, DiscoverError> {
    let current_package = [enclosing_package(working_dir).unwrap_or(working_dir).to_owned()];
    let mut search =
        Search { ignored, resolver, is_named: !paths.is_empty(), is_public: BTreeMap::new(), skipped: Vec::new() };
    let mut roots = Vec::new();
    for path in if paths.is_empty() { &current_package } else { paths } {
        let path = working_dir.join(path);
        let root =
            search.add(&path).map_err(|problem| DiscoverError { path: relative_path(&path, working_dir), problem })?;
        roots.push(root);
    }
    let entries = search.is_public.into_iter().map(|(path, is_public)| Entry { path, is_public }).collect();
    Ok(Inputs { roots, entries, skipped: search.skipped })
}

struct Search<'a> {
    ignored: &'a Globs,
    resolver: &'a Resolver,
    /// Whether the user has named the paths.
    is_named: bool,
    /// For each entry, whether it is public.
    is_public: BTreeMap<PathBuf, bool>,
    skipped: Vec<Skipped>,
}

impl Search<'_> {
    /// Gives the real path.
    fn add(&mut self, path: &Path) -> Result<PathBuf, InputProblem> {
        let root = path.canonicalize().map_err(ReadError::Io)?;
        if root.is_dir() {
            self.add_folder(&root)?;
        } else if !root.is_file() {
            return Err(ReadError::NotAFile.into());
        } else if may_be_script(&root) || is_page(&root) {
            self.is_public.insert(root.clone(), true);
        } else {
            return Err(InputProblem::NotCode);
        }
        Ok(root)
    }

    fn add_folder(&mut self, root: &Path) -> Result<(), InputProblem> {
        let listing = walk::list(root, self.ignored).map_err(ReadError::Io)?;
        let mut offered: Vec<_> =
            listing.packages.iter().flat_map(|folder| package::entry_points(folder, self.resolver)).collect();
        offered.retain(|file| !self.ignored.matches(file));
        let foreign = find_foreign(root, &listing.sources, &offered);

        let mut found: BTreeMap<PathBuf, bool> = listing.sources.into_iter().map(|file| (file, false)).collect();
        found.extend(offered.into_iter().chain(foreign.offered_sources).map(|file| (file, true)));
        let is_excluded = |skipped: &Skipped| self.ignored.matches(&skipped.path);
        if found.is_empty() && !listing.skipped.iter().any(is_excluded) {
            return Err(InputProblem::NoSources(apart_from(&listing.skipped, root)));
        }
        // Whoever names a folder that holds nothing else means these very files.
        if !self.is_named || foreign.files.len() < found.len() {
            for skipped in foreign.files {
                found.remove(&skipped.path);
                self.skipped.push(skipped);
            }
        }
        for (file, is_public) in found {
            *self.is_public.entry(file).or_default() |= is_public;
        }
        self.skipped.extend(listing.skipped);
        Ok(())
    }
}

/// The end of a sentence that names one of the skipped paths, if there are any.
fn apart_from(skipped: &[Skipped], root: &Path) -> String {
    let Some(Skipped { path, reason }) = skipped.iter().min() else { return String::new() };
    format!(
        ", apart from skipped ones such as {} ({})",
        relative_path(path, root),
        reason.cause().unwrap_or(reason.name())
    )
}

/// Judges a regular file that someone has named. One with no extension is JavaScript unless it says otherwise.
fn may_be_script(file: &Path) -> bool {
    is_code(file) && (file.extension().is_some() || shebang(file).is_none_or(|line| runs_javascript(&line)))
}

/// Judges a regular file that a walk has met. One with no extension is JavaScript only if it says so.
fn is_script(file: &Path) -> bool {
    is_code(file) && (file.extension().is_some() || shebang(file).is_some_and(|line| runs_javascript(&line)))
}

fn shebang(file: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(file).ok()?.take(128).read_to_end(&mut start).ok()?;
    Some(crate::decode::decode(start).strip_prefix("#!")?.lines().next()?.to_owned())
}

fn runs_javascript(shebang: &str) -> bool {
    shebang.split(['/', ' ', '\t', '\r']).any(|word| matches!(word, "node" | "nodejs" | "bun" | "deno" | "zx"))
}
