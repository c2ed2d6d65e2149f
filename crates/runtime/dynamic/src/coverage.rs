//! How often the parts of a file have run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub struct FileCoverage {
    pub file: PathBuf,
    pub statements: Vec<Counted>,
    pub functions: Vec<Counted>,
    pub branches: Vec<Branch>,
}

#[derive(Serialize, Deserialize)]
pub struct Counted {
    pub line: u32,
    pub column: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub count: u64,
}

/// A test, and how often it has gone either way.
#[derive(Serialize, Deserialize)]
pub struct Branch {
    pub line: u32,
    pub column: u32,
    pub truthy: u64,
    pub falsy: u64,
}

impl FileCoverage {
    /// One for each file, in the order of paths. A file that is loaded twice is two scripts with the same sites.
    pub(crate) fn merged(mut scripts: Vec<FileCoverage>) -> Vec<FileCoverage> {
        scripts.sort_by(|a, b| a.file.cmp(&b.file));
        scripts.dedup_by(|later, first| {
            let is_same = later.file == first.file;
            if is_same {
                first.add(later);
            }
            is_same
        });
        scripts
    }

    fn add(&mut self, other: &FileCoverage) {
        let statements = self.statements.iter_mut().zip(&other.statements);
        for (sum, part) in statements.chain(self.functions.iter_mut().zip(&other.functions)) {
            sum.count += part.count;
        }
        for (sum, part) in self.branches.iter_mut().zip(&other.branches) {
            (sum.truthy, sum.falsy) = (sum.truthy + part.truthy, sum.falsy + part.falsy);
        }
    }

    /// For each line on which a statement starts, the count of the first such statement.
    pub fn lines(&self) -> BTreeMap<u32, u64> {
        self.statements.iter().rev().map(|statement| (statement.line, statement.count)).collect()
    }
}
