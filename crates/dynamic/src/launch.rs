//! One run of a program under analyses.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::{fs, io};

use pellucid_instrument::{Patterns, RUNTIME_FILES};
use serde::Serialize;

use crate::channel::Channel;
use crate::{BuiltIn, Observations, node};

/// The runtime's node/preload.js reads it as JSON.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    /// Our own, which the runtime calls where it has no channel.
    pub binary: PathBuf,
    #[serde(skip)]
    pub entry: PathBuf,
    #[serde(skip)]
    pub arguments: Vec<OsString>,
    pub built_ins: Vec<BuiltIn>,
    /// The user's, by absolute path.
    pub analyses: Vec<PathBuf>,
    pub parameters: BTreeMap<String, String>,
    pub patterns: Patterns,
    pub taint: TaintNames,
    /// Whether the entry may be an ES module.
    pub is_module: bool,
    /// The program writes to our stderr in place of our stdout.
    #[serde(skip)]
    pub leaves_stdout: bool,
}

/// What `taint` knows besides its defaults, as the program's text spells it.
#[derive(Default, Serialize)]
pub struct TaintNames {
    pub sources: Vec<String>,
    pub sinks: Vec<String>,
    pub sanitizers: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum LaunchError {
    #[error("there is no `node` on PATH; install Node.js 20.6 or later, from https://nodejs.org")]
    NoNode,
    #[error("Node {0} is too old; install Node.js 20.6 or later, from https://nodejs.org")]
    OldNode(String),
    #[error("cannot start Node: {0}")]
    Start(io::Error),
    #[error("cannot write the runtime to the temporary folder: {0}")]
    Runtime(io::Error),
    #[error("cannot read the result of the analysis `{0}`: {1}")]
    Result(&'static str, io::Error),
}

impl Launch {
    /// There are no observations if Node has ended without its `exit` event.
    pub fn run(&self) -> Result<(ExitStatus, Option<Observations>), LaunchError> {
        let mut command = node::command()?;
        let folder = tempfile::Builder::new().prefix("pellucid-").tempdir().map_err(LaunchError::Runtime)?;
        let runtime = folder.path().canonicalize().map_err(LaunchError::Runtime)?;
        let channels = [Channel::open().map_err(LaunchError::Start)?, Channel::open().map_err(LaunchError::Start)?];
        self.write_runtime(&runtime, &channels).map_err(LaunchError::Runtime)?;
        command.arg("--require").arg(runtime.join("node/preload.js")).arg("--").arg(&self.entry).args(&self.arguments);
        if self.leaves_stdout {
            command.stdout(io::stderr());
        }
        let status = node::run(&mut command).map_err(LaunchError::Start)?;
        Ok((status, Observations::read(&runtime.join("results"), &self.built_ins)?))
    }

    fn write_runtime(&self, runtime: &Path, channels: &[Channel]) -> io::Result<()> {
        ["analyses", "node", "results"].iter().try_for_each(|name| fs::create_dir(runtime.join(name)))?;
        RUNTIME_FILES.iter().try_for_each(|(name, text)| fs::write(runtime.join(name), text))?;
        // The temporary folder may lie in a package of ES modules.
        fs::write(runtime.join("package.json"), "{}")?;
        let mut config = serde_json::to_value(self)?;
        config["channels"] = channels.iter().map(Channel::descriptor).collect();
        fs::write(runtime.join("config.json"), config.to_string())
    }
}
