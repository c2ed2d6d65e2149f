//! Patterns for files, as users give them.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use pellucid_syntax::relative_path;

/// Sets of globs, each with the folder that it is relative to.
#[derive(Clone, Debug, Default)]
pub struct Globs(Vec<(PathBuf, GlobSet)>);

impl Globs {
    /// The globs are relative to `root`, which is absolute and free of links.
    pub fn new(globs: &[String], root: &Path) -> Result<Globs, globset::Error> {
        let compile = |glob: &String| {
            GlobBuilder::new(glob.trim_start_matches("./").trim_end_matches('/')).literal_separator(true).build()
        };
        let set = GlobSet::new(globs.iter().map(compile).collect::<Result<Vec<_>, _>>()?)?;
        Ok(Globs(Vec::from_iter((!set.is_empty()).then(|| (root.to_owned(), set)))))
    }

    pub fn add(&mut self, more: Globs) {
        self.0.extend(more.0);
    }

    /// A glob that matches a folder stands for all that is in it.
    pub fn matches(&self, file: &Path) -> bool {
        self.0.iter().any(|(root, set)| {
            set.is_match(file)
                || Path::new(&relative_path(file, root)).ancestors().any(|path| path != "" && set.is_match(path))
        })
    }
}
