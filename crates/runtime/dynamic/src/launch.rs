//! One run of a program under analyses.

use std::ffi::OsString;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use pellucid_instrument::trace::Chunk;
use pellucid_instrument::{Patterns, Recording, Service, serve};
use serde::Serialize;

use crate::channel::Channel;
use crate::runtime::Runtime;
use crate::{Analyses, Observations, node};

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
    #[serde(flatten)]
    pub analyses: Analyses,
    pub patterns: Patterns,
    /// Whether the entry may be an ES module.
    pub is_module: bool,
    /// The program writes to our stderr in place of our stdout.
    #[serde(skip)]
    pub leaves_stdout: bool,
    #[serde(skip)]
    pub recording: Option<Recording>,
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
    #[error("recording and replaying need Linux, macOS or another Unix; on Windows, use WSL")]
    NoChannels,
    #[error("cannot give the trace to the replay: {0}")]
    Supply(io::Error),
    #[error("there is no `chromium` or `google-chrome` on PATH; install Chromium to record a page")]
    NoBrowser,
    #[error("the browser has not opened the page: {0}")]
    NoPage(String),
    #[error("cannot serve the page: {0}")]
    Server(io::Error),
}

/// What has to be there as long as Node runs.
pub(crate) struct Prepared {
    channels: Vec<Channel<()>>,
    runtime: Runtime,
}

impl Launch {
    /// Whether Node may take the file for an ES module. If the file cannot be read, Node will say so.
    pub fn may_be_module(file: &Path) -> bool {
        pellucid_syntax::needs_translation(file) || pellucid_workspace::would_be_module(file)
    }

    /// There are no observations if Node has ended without its `exit` event.
    pub fn run(&self) -> Result<(ExitStatus, Option<Observations>), LaunchError> {
        let (mut command, Prepared { channels, runtime }) = self.prepare()?;
        let status = node::run(&mut command).map_err(LaunchError::Start)?;
        for channel in channels {
            _ = channel.close();
        }
        Ok((status, runtime.observations(&self.analyses)?))
    }

    pub(crate) fn prepare(&self) -> Result<(Command, Prepared), LaunchError> {
        let mut command = node::command()?;
        let instrumenter = || {
            let mut service = Service::new(self.recording.clone());
            // An error means that Node has gone.
            Channel::open(move |questions, answers| _ = serve(questions, answers, |question| service.answer(question)))
        };
        let entries =
            self.recording.clone().map(|recording| Channel::open(move |pieces, _| take_entries(pieces, &recording)));
        let channels = [instrumenter(), instrumenter()].into_iter().chain(entries);
        let channels = channels.collect::<io::Result<Vec<_>>>().map_err(LaunchError::Start)?;
        let descriptors: Vec<Option<i32>> = channels.iter().map(Channel::descriptor).collect();
        if self.recording.is_some() && descriptors.contains(&None) {
            return Err(LaunchError::NoChannels);
        }
        let runtime = Runtime::write(self, &descriptors)?;
        if pellucid_syntax::needs_translation(&self.entry) {
            // With this, Node asks the loader whether the entry is a module.
            command.args(["--import", "data:text/javascript,"]);
        }
        command
            .arg("--require")
            .arg(runtime.folder.join("node/preload.js"))
            .arg("--")
            .arg(&self.entry)
            .args(&self.arguments);
        if self.leaves_stdout {
            command.stdout(io::stderr());
        }
        Ok((command, Prepared { channels, runtime }))
    }
}

/// A program that is killed may leave half a piece, which is dropped.
pub(crate) fn take_entries(mut pieces: &mut dyn BufRead, recording: &Recording) {
    while let Ok(chunk) = Chunk::read_piece(&mut pieces) {
        recording.writer().add_chunk(chunk);
    }
}
