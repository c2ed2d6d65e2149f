//! What the commands that run or instrument a program have in common.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pellucid_dynamic::Launch;
use pellucid_instrument::{Patterns, Selection};

use crate::error::{Error, on_file};
use crate::input::working_dir;

#[derive(clap::Args)]
pub struct Files {
    /// Also instrument node_modules
    #[arg(long)]
    dependencies: bool,
    /// Instrument only these files or folders
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave these files or folders as they are
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
}

impl Files {
    pub fn patterns(&self) -> Result<Patterns, Error> {
        let (include, exclude) = (self.include.clone(), self.exclude.clone());
        Ok(Patterns { root: working_dir()?, include, exclude, dependencies: self.dependencies })
    }

    pub fn selection(&self) -> Result<Selection, Error> {
        Selection::new(self.patterns()?).map_err(|cause| Error::Usage(cause.to_string()))
    }
}

#[derive(clap::Args)]
pub struct Execution {
    #[command(flatten)]
    pub files: Files,
    /// The file to run, as `node` would
    pub entry: PathBuf,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARGS")]
    pub arguments: Vec<OsString>,
}

impl Execution {
    /// The launch, which has no analyses yet.
    pub fn launch(&self) -> Result<Launch, Error> {
        self.files.selection()?;
        let is_module = Launch::may_be_module(&existing_file(&self.entry)?);
        Ok(Launch {
            binary: own_binary()?,
            entry: self.entry.clone(),
            arguments: self.arguments.clone(),
            analyses: Default::default(),
            patterns: self.files.patterns()?,
            recording: None,
            is_module,
            leaves_stdout: false,
        })
    }
}

pub fn own_binary() -> Result<PathBuf, Error> {
    std::env::current_exe().map_err(|cause| Error::Usage(format!("cannot find our own binary: {cause}")))
}

/// The path of a file that must exist, absolute and free of links.
pub fn existing_file(path: &Path) -> Result<PathBuf, Error> {
    let real = on_file(path, path.canonicalize())?;
    if real.is_dir() { Err(Error::Usage(format!("{} is a folder; name a file", path.display()))) } else { Ok(real) }
}
