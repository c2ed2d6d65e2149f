//! The temporary folder from which Node loads the runtime, and in which the analyses leave their results.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{fs, io};

use pellucid_instrument::RUNTIME_FILES;
use serde::Serialize;

use crate::{BuiltIn, LaunchError, Observations};

/// The runtime's node/analyses.js reads it as JSON.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Analyses {
    pub built_ins: Vec<BuiltIn>,
    /// The user's, by absolute path.
    #[serde(rename = "analyses")]
    pub files: Vec<PathBuf>,
    pub parameters: BTreeMap<String, String>,
    pub taint: TaintNames,
}

/// What `taint` knows besides its defaults, as the program's text spells it.
#[derive(Default, Serialize)]
pub struct TaintNames {
    pub sources: Vec<String>,
    pub sinks: Vec<String>,
    pub sanitizers: Vec<String>,
}

pub(crate) struct Runtime {
    /// The path is free of links.
    pub folder: PathBuf,
    _owner: tempfile::TempDir,
}

impl Runtime {
    pub fn write(config: &impl Serialize, channels: &[Option<i32>]) -> Result<Runtime, LaunchError> {
        let attempt = || -> io::Result<Runtime> {
            let owner = tempfile::Builder::new().prefix("pellucid-").tempdir()?;
            let folder = owner.path().canonicalize()?;
            for name in ["analyses", "browser", "explore", "node", "results", "tape"].iter() {
                fs::create_dir(folder.join(name))?;
            }
            for (name, text) in RUNTIME_FILES.iter() {
                fs::write(folder.join(name), text)?;
            }
            // The temporary folder may lie in a package of ES modules.
            fs::write(folder.join("package.json"), "{}")?;
            let mut config = serde_json::to_value(config)?;
            config["channels"] = channels.into();
            fs::write(folder.join("config.json"), config.to_string())?;
            Ok(Runtime { folder, _owner: owner })
        };
        attempt().map_err(LaunchError::Runtime)
    }

    /// The results of the analyses, or `None` if Node has ended before they did.
    pub fn observations(&self, analyses: &Analyses) -> Result<Option<Observations>, LaunchError> {
        Observations::read(&self.folder.join("results"), &analyses.built_ins)
    }
}
