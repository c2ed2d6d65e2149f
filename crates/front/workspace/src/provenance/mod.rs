//! Tells the files that the project's authors edit from those that a tool has made or someone else has written.
//!
//! A wrong guess here hides bugs, so a name alone is seldom enough. `signs` looks at one file, `output` finds the
//! files that repeat others, and `template` explains files that are no programs yet.

mod output;
mod signs;
pub(crate) mod template;

use std::path::{Path, PathBuf};

use pellucid_ir::{SkipReason, Skipped};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub(crate) use self::signs::sign_of;
use crate::read::read_text;

/// The files under a folder that are not the project's own.
#[derive(Default)]
pub(crate) struct Foreign {
    pub files: Vec<Skipped>,
    /// The sources of those among them that a package offers.
    pub offered_sources: Vec<PathBuf>,
}

/// `listed` are the sources that a walk of `root` has found, and `offered` the entry points of its packages.
pub(crate) fn find_foreign(root: &Path, listed: &[PathBuf], offered: &[PathBuf]) -> Foreign {
    let listed: FxHashSet<&Path> = listed.iter().map(PathBuf::as_path).collect();
    let offered: FxHashSet<&Path> = offered.iter().map(PathBuf::as_path).collect();
    let mut paths: Vec<&Path> = listed.union(&offered).copied().collect();
    paths.sort_unstable();

    let examine = |path: &&Path| {
        // Loading reports a file that cannot be read.
        let text = read_text(path).unwrap_or_default();
        let is_offered = offered.contains(path);
        match sign_of(root, path, &text) {
            // What a package offers is not someone else's, whatever its banner says.
            Some(reason) if reason != SkipReason::Vendored || !is_offered => {
                Err(Skipped { path: path.to_path_buf(), reason })
            }
            _ => Ok(output::Candidate::new(path, &text, is_offered, !listed.contains(path))),
        }
    };
    let (mut foreign, mut candidates) = (Foreign::default(), Vec::new());
    for verdict in paths.par_iter().map(examine).collect::<Vec<_>>() {
        match verdict {
            Ok(candidate) => candidates.push(candidate),
            Err(skipped) => foreign.files.push(skipped),
        }
    }
    output::find(root, &candidates, &mut foreign);
    foreign
}
