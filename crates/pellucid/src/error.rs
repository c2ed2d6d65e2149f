//! Whatever ends a command with status 2.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Load(#[from] pellucid_ir::LoadError),
    #[error("cannot read the working folder: {0}")]
    WorkingDir(io::Error),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("{0}")]
    Usage(String),
}
