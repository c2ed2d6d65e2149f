//! Whatever ends a command with status 2.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Project(#[from] pellucid_project::Error),
    #[error(transparent)]
    Launch(#[from] pellucid_dynamic::LaunchError),
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
    #[error("{}: {}", .0.display(), .1)]
    Trace(PathBuf, pellucid_instrument::trace::TraceError),
    #[error("cannot read the working folder: {0}")]
    WorkingDir(io::Error),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("{0}")]
    Usage(String),
}

/// Names the file that an operation has failed on.
pub fn on_file<T>(path: &Path, outcome: io::Result<T>) -> Result<T, Error> {
    outcome.map_err(|cause| Error::File(path.to_owned(), cause))
}
