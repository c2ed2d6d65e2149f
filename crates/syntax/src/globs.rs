//! Patterns for files, as users give them.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};

use crate::relative_path;

#[derive(Clone, Debug, Default)]
pub struct Globs {
    root: PathBuf,
    set: GlobSet,
}

impl Globs {
    /// They are relative to `root`, which is absolute and free of links.
    pub fn new(globs: &[String], root: &Path) -> Result<Globs, globset::Error> {
        let compile = |glob: &String| {
            GlobBuilder::new(glob.trim_start_matches("./").trim_end_matches('/')).literal_separator(true).build()
        };
        Ok(Globs {
            root: root.to_owned(),
            set: GlobSet::new(globs.iter().map(compile).collect::<Result<Vec<_>, _>>()?)?,
        })
    }

    /// A glob that matches a folder stands for all that is in it.
    pub fn matches(&self, file: &Path) -> bool {
        let is_match = |path: &Path| path != "" && self.set.is_match(path);
        !self.set.is_empty()
            && (self.set.is_match(file) || Path::new(&relative_path(file, &self.root)).ancestors().any(is_match))
    }
}
