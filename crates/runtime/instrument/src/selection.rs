//! Which files are instrumented.

use std::path::{Path, PathBuf};

use pellucid_syntax::relative_path;
use pellucid_workspace::Globs;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Patterns {
    /// The folder that the globs are relative to, absolute and free of links.
    pub root: PathBuf,
    /// If there are any such globs, only the files that they match are instrumented, wherever they are.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub dependencies: bool,
}

pub struct Selection {
    patterns: Patterns,
    include: Globs,
    exclude: Globs,
}

impl Selection {
    pub fn new(patterns: Patterns) -> Result<Selection, globset::Error> {
        let compile = |globs| Globs::new(globs, &patterns.root);
        Ok(Selection { include: compile(&patterns.include)?, exclude: compile(&patterns.exclude)?, patterns })
    }

    pub fn has(&self, file: &Path) -> bool {
        let relative = PathBuf::from(relative_path(file, &self.patterns.root));
        let is_included = match self.patterns.include.is_empty() {
            true => self.patterns.dependencies || !relative.iter().any(|part| part == "node_modules"),
            false => self.include.matches(file),
        };
        is_included && !self.exclude.matches(file)
    }
}
