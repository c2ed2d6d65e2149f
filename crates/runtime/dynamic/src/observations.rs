//! What the built-in analyses deliver.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{FileCoverage, LaunchError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub enum BuiltIn {
    Allocations,
    CallGraph,
    Coverage,
    NullOrigin,
    Taint,
    TypeInconsistency,
    /// This analysis serves only `audit`.
    Values,
    /// This analysis serves only `explore`. It runs in the place of the program.
    Explore,
}

impl BuiltIn {
    pub const OFFERED: [BuiltIn; 6] = [
        BuiltIn::Allocations,
        BuiltIn::CallGraph,
        BuiltIn::Coverage,
        BuiltIn::NullOrigin,
        BuiltIn::Taint,
        BuiltIn::TypeInconsistency,
    ];

    /// The name of the analysis, which is also the name of its file in the runtime.
    pub const fn name(self) -> &'static str {
        match self {
            BuiltIn::Allocations => "allocations",
            BuiltIn::CallGraph => "call-graph",
            BuiltIn::Coverage => "coverage",
            BuiltIn::NullOrigin => "null-origin",
            BuiltIn::Taint => "taint",
            BuiltIn::TypeInconsistency => "type-inconsistency",
            BuiltIn::Values => "values",
            BuiltIn::Explore => "explore",
        }
    }
}

impl From<BuiltIn> for &str {
    fn from(analysis: BuiltIn) -> Self {
        analysis.name()
    }
}

#[derive(Default)]
pub struct Observations {
    pub coverage: Vec<FileCoverage>,
    pub(crate) calls: Vec<SeenCall>,
    pub(crate) values: Vec<SeenValue>,
    pub(crate) findings: Vec<(BuiltIn, SeenFinding)>,
}

#[derive(Deserialize)]
pub(crate) struct Place {
    pub file: PathBuf,
    /// The first line and column, the last line, and the column after the end.
    pub range: [u32; 4],
    /// The kind of site, as the instrumenter names it.
    pub kind: String,
}

#[derive(Deserialize)]
pub(crate) struct SeenCall {
    pub kind: CallKind,
    /// The place of the call or, for an implicit call, the calling function. There is none if the host or evaluated
    /// text has called.
    pub site: Option<Place>,
    pub callee: Place,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CallKind {
    Call,
    New,
    Import,
    Accessor,
    Implicit,
    Callback,
    Entry,
}

#[derive(Deserialize)]
pub(crate) struct SeenValue {
    pub place: Place,
    /// The names that `typeof` gives, and `null`.
    pub types: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct SeenFinding {
    pub is_warning: bool,
    pub place: Place,
    pub message: String,
    pub related: Vec<(Place, String)>,
}

impl Observations {
    /// Reads the results of the analyses, and gives `None` if one of them has left no result.
    pub(crate) fn read(folder: &Path, analyses: &[BuiltIn]) -> Result<Option<Observations>, LaunchError> {
        let mut all = Observations::default();
        for &analysis in analyses {
            let file = folder.join(analysis.name()).with_extension("json");
            match std::fs::read(file).and_then(|json| all.add(analysis, &json)) {
                Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
                outcome => outcome.map_err(|cause| LaunchError::Result(analysis.name(), cause))?,
            }
        }
        Ok(Some(all))
    }

    fn add(&mut self, analysis: BuiltIn, json: &[u8]) -> io::Result<()> {
        match analysis {
            BuiltIn::Explore => {}
            BuiltIn::CallGraph => self.calls = serde_json::from_slice(json)?,
            BuiltIn::Values => self.values = serde_json::from_slice(json)?,
            BuiltIn::Coverage => self.coverage = FileCoverage::merged(serde_json::from_slice(json)?),
            BuiltIn::Allocations | BuiltIn::NullOrigin | BuiltIn::Taint | BuiltIn::TypeInconsistency => {
                let found: Vec<SeenFinding> = serde_json::from_slice(json)?;
                self.findings.extend(found.into_iter().map(|finding| (analysis, finding)));
            }
        }
        Ok(())
    }

    /// Keeps the calls between the files that `moves` has, under their new paths.
    pub fn move_calls(&mut self, moves: &BTreeMap<PathBuf, PathBuf>) {
        self.calls.retain_mut(|call| {
            let mut places = call.site.iter_mut().chain([&mut call.callee]);
            places.all(|place| moves.get(&place.file).map(|new| place.file.clone_from(new)).is_some())
        });
    }

    /// The files that the calls and the findings name.
    pub fn files(&self) -> Vec<PathBuf> {
        let called = self.calls.iter().map(|call| &call.callee);
        let blamed = self
            .findings
            .iter()
            .flat_map(|(_, finding)| finding.related.iter().map(|(place, _)| place).chain([&finding.place]));
        let files: BTreeSet<&PathBuf> = called.chain(blamed).map(|place| &place.file).collect();
        files.into_iter().cloned().collect()
    }
}
