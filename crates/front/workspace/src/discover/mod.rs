//! From the paths on a command line to the files that an analysis starts from.

mod package;
mod walk;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pellucid_syntax::{is_code, is_page, relative_path};

use crate::{ReadError, Resolver, enclosing_package};

#[derive(Debug)]
pub struct Inputs {
    /// The real paths of what was named, or of the current package.
    pub roots: Vec<PathBuf>,
    /// Sorted by path, each once.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Absolute and free of links.
    pub path: PathBuf,
    /// It was named as a file, or its package offers it.
    pub is_public: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("{path}: {problem}")]
pub struct DiscoverError {
    /// Relative to the working folder.
    pub path: String,
    pub problem: InputProblem,
}

#[derive(Debug, thiserror::Error)]
pub enum InputProblem {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("not a file of JavaScript or TypeScript code, nor a page")]
    NotCode,
    #[error("no JavaScript or TypeScript files in this folder")]
    NoSources,
}

/// No `paths` means the package around `working_dir`, which is absolute and free of links.
pub fn discover(paths: &[PathBuf], working_dir: &Path, resolver: &Resolver) -> Result<Inputs, DiscoverError> {
    let error = |path: &Path, problem| DiscoverError { path: relative_path(path, working_dir), problem };
    let current_package = [enclosing_package(working_dir).unwrap_or(working_dir).to_owned()];
    let mut roots = Vec::new();
    let mut is_public = BTreeMap::new();

    for path in if paths.is_empty() { &current_package } else { paths } {
        let path = working_dir.join(path);
        let root = path.canonicalize().map_err(|cause| error(&path, ReadError::Io(cause).into()))?;
        if root.is_dir() {
            let listing = walk::list(&root).map_err(|(path, cause)| error(&path, ReadError::Io(cause).into()))?;
            let offered: Vec<_> =
                listing.packages.iter().flat_map(|folder| package::entry_points(folder, resolver)).collect();
            if listing.sources.is_empty() && offered.is_empty() {
                return Err(error(&path, InputProblem::NoSources));
            }
            for source in listing.sources {
                is_public.entry(source).or_insert(false);
            }
            is_public.extend(offered.into_iter().map(|file| (file, true)));
        } else if !root.is_file() {
            return Err(error(&path, ReadError::NotAFile.into()));
        } else if may_be_script(&root) || is_page(&root) {
            is_public.insert(root.clone(), true);
        } else {
            return Err(error(&path, InputProblem::NotCode));
        }
        roots.push(root);
    }
    let entries = is_public.into_iter().map(|(path, is_public)| Entry { path, is_public }).collect();
    Ok(Inputs { roots, entries })
}

/// For a regular file that someone has named: with no extension it is JavaScript unless it says otherwise.
fn may_be_script(file: &Path) -> bool {
    is_code(file) && (file.extension().is_some() || shebang(file).is_none_or(|line| runs_javascript(&line)))
}

/// For a regular file that a walk came upon: with no extension it is JavaScript only if it says so.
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
