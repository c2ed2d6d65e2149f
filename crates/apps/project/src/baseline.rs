//! The findings that a team knows of already. docs/manual/ci.md has the format.

use std::path::{Component, Path, PathBuf};

use pellucid_diagnostics::Finding;
use pellucid_ir::Places;
use pellucid_syntax::relative_path;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, read};

const VERSION: u32 = 1;

/// A list of known findings. What `check --format json` prints is a baseline too.
#[derive(Deserialize, Serialize)]
pub struct Baseline {
    version: u32,
    /// The way from its own folder to the one that its paths start at. Without it, that is the working folder.
    root: Option<String>,
    findings: Vec<Known>,
}

/// A known finding. It has no position, so that its line can move.
#[derive(Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Known {
    file: String,
    rule: String,
    #[serde(default)]
    code: String,
    message: String,
}

impl Known {
    fn of(finding: &Finding, places: &Places) -> Known {
        let (file, rule) = (places.path(finding.location.module).to_owned(), finding.rule.name.to_owned());
        Known { file, rule, code: places.code(finding.location), message: finding.full_message() }
    }
}

impl Baseline {
    /// The text of a file at `path`, whose folder exists.
    pub fn text(findings: &[Finding], places: &Places, path: &Path, working_dir: &Path) -> String {
        let mut findings: Vec<Known> = findings.iter().map(|finding| Known::of(finding, places)).collect();
        findings.sort();
        let root = Some(relative_path(working_dir, &folder_of(path, working_dir)));
        serde_json::to_string_pretty(&Baseline { version: VERSION, root, findings }).expect("it holds only text") + "\n"
    }

    /// Reads a baseline, and makes its paths relative to `working_dir`.
    pub fn read(path: &Path, working_dir: &Path) -> Result<Baseline, Error> {
        let bad = |cause| Error::in_file(path, format_args!("it is no baseline: {cause}"));
        let document: serde_json::Value = serde_json::from_str(&read(path)?).map_err(bad)?;
        if let Some(version) = document.get("version").filter(|&version| version != VERSION) {
            let cause = format_args!("its format has version {version}, and this Pellucid reads only {VERSION}");
            return Err(Error::in_file(path, cause));
        }
        let mut baseline: Baseline = serde_json::from_value(document).map_err(bad)?;
        let root = baseline.root.take().map_or(working_dir.to_owned(), |root| folder_of(path, working_dir).join(root));
        for known in &mut baseline.findings {
            known.file = relative_path(&without_dots(&root.join(&known.file)), working_dir);
        }
        Ok(baseline)
    }

    /// Each entry excuses one finding: at best the same, else one on the same code, else one with the same message.
    pub fn remove_known(&self, findings: &mut Vec<Finding>, places: &Places) {
        let mut unused: Vec<&Known> = self.findings.iter().collect();
        for (by_code, by_message) in [(true, true), (true, false), (false, true)] {
            let key = |Known { file, rule, code, message }: &Known| {
                (file.clone(), rule.clone(), by_code.then(|| code.clone()), by_message.then(|| message.clone()))
            };
            let mut alike: FxHashMap<_, Vec<&Known>> = FxHashMap::default();
            for known in unused {
                alike.entry(key(known)).or_default().push(known);
            }
            findings.retain(|finding| alike.get_mut(&key(&Known::of(finding, places))).and_then(Vec::pop).is_none());
            unused = alike.into_values().flatten().collect();
        }
    }
}

fn folder_of(file: &Path, working_dir: &Path) -> PathBuf {
    let folder = working_dir.join(file).with_file_name("");
    folder.canonicalize().unwrap_or(folder)
}

/// The file may be gone, so the disk cannot tell.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir { _ = plain.pop() } else { plain.push(part) }
    }
    plain
}
