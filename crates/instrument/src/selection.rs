//! Which files are instrumented.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};
use pellucid_syntax::relative_path;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Patterns {
    /// What the globs are relative to. Absolute and free of links.
    pub root: PathBuf,
    /// If there are any, only these files, wherever they are.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub dependencies: bool,
}

pub struct Selection {
    patterns: Patterns,
    include: GlobSet,
    exclude: GlobSet,
}

impl Selection {
    pub fn new(patterns: Patterns) -> Result<Selection, globset::Error> {
        Ok(Selection { include: compile(&patterns.include)?, exclude: compile(&patterns.exclude)?, patterns })
    }

    /// A glob that matches a folder stands for all that is in it.
    pub fn has(&self, file: &Path) -> bool {
        let relative = PathBuf::from(relative_path(file, &self.patterns.root));
        let matches = |globs: &GlobSet| relative.ancestors().any(|path| path != "" && globs.is_match(path));
        let is_included = match self.include.is_empty() {
            true => self.patterns.dependencies || !relative.iter().any(|part| part == "node_modules"),
            false => matches(&self.include),
        };
        is_included && !matches(&self.exclude)
    }
}

fn compile(globs: &[String]) -> Result<GlobSet, globset::Error> {
    let compile = |glob: &String| {
        GlobBuilder::new(glob.trim_start_matches("./").trim_end_matches('/')).literal_separator(true).build()
    };
    GlobSet::new(globs.iter().map(compile).collect::<Result<Vec<_>, _>>()?)
}
