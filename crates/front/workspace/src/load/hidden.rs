//! The files that are not read, though the program requests them.

use std::path::PathBuf;

use pellucid_ir::Skipped;
use rustc_hash::FxHashSet;

use crate::{LoadOptions, Resolution};

/// A bundle or a generated file that is larger would cost more than all the project's own code.
const LARGEST_FOREIGN_FILE: u64 = 150_000;

pub(super) struct Hidden<'a> {
    options: &'a LoadOptions,
    too_large: FxHashSet<PathBuf>,
}

impl<'a> Hidden<'a> {
    /// The commands that load other packages also load foreign files of any size.
    pub fn new(options: &'a LoadOptions, skipped: &[Skipped]) -> Hidden<'a> {
        let foreign = skipped.iter().filter(|it| options.uses_surfaces && it.reason.is_foreign());
        let too_large = foreign.filter(|it| it.path.metadata().is_ok_and(|file| file.len() > LARGEST_FOREIGN_FILE));
        Hidden { options, too_large: too_large.map(|it| it.path.clone()).collect() }
    }

    pub fn apply(&self, resolution: Resolution) -> Resolution {
        let Resolution::File { path, is_other_package } = &resolution else { return resolution };
        let is_hidden = *is_other_package && self.options.packages_are_opaque
            || self.options.opaque.matches(path)
            || self.too_large.contains(path);
        if is_hidden { Resolution::Opaque } else { resolution }
    }
}
