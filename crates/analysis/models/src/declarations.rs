//! The `.d.ts` files of a package whose code is not read.

use std::path::Path;

use pellucid_syntax::Declarations;
use pellucid_workspace::Resolver;

use crate::Models;

const MOST_FILES: usize = 300;

impl Models {
    pub fn declarations(&self, importer: &Path, specifier: &str) -> Option<Declarations> {
        let resolver = Resolver::default();
        let find = |importer: &Path, specifier: &str| {
            resolver.declarations(importer, specifier).filter(|path| !self.opaque.matches(path))
        };
        let (mut files, mut declarations) = (vec![find(importer, specifier)?], Declarations::default());
        for next in 0..MOST_FILES {
            let Some(path) = files.get(next).cloned() else { break };
            let imports =
                pellucid_workspace::read_source(&path).map(|source| declarations.add(&source)).unwrap_or_default();
            for import in imports.iter().filter_map(|specifier| find(&path, specifier)) {
                if !files.contains(&import) {
                    files.push(import);
                }
            }
        }
        Some(declarations)
    }
}
