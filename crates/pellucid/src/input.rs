//! Loads the program that a command line names.

use std::path::PathBuf;

use pellucid_cache::Cache;
use pellucid_ir::{Host, Location};
use pellucid_models::Samplers;
use pellucid_project::{Config, Loader, Project};
use pellucid_sandbox::Engine;
use pellucid_workspace::{Globs, LoadOptions};

use crate::console;
use crate::error::Error;
use crate::recording::Recording;
use crate::skipped;

#[derive(Clone, Default, clap::Args)]
pub struct Input {
    /// Files and folders [default: the entries in pellucid.toml, or the current package]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also treat node_modules as the project's own
    #[arg(long)]
    pub dependencies: bool,
    /// What runs the entries that are no pages [default: inferred for each]
    #[arg(long, value_enum)]
    pub host: Option<HostName>,
    /// Neither read nor run these files
    #[arg(long, value_name = "GLOB")]
    pub opaque: Vec<String>,
    /// Add the calls and the files of a recorded run. This replays the trace under Node
    #[arg(long, value_name = "FILE")]
    pub trace: Vec<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum HostName {
    Node,
    Browser,
}

/// The working folder, absolute and free of links.
pub fn working_dir() -> Result<PathBuf, Error> {
    std::env::current_dir().and_then(|dir| dir.canonicalize()).map_err(Error::WorkingDir)
}

/// The sandbox's worker is this very program.
pub fn embedded_engine() -> Option<Engine> {
    std::env::current_exe().ok().map(Engine::Embedded)
}

/// What lives until the process ends: taking it apart would only cost time.
pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

impl Input {
    /// A loader with the pellucid.toml that applies.
    pub fn loader(&self) -> Result<Loader, Error> {
        let loader = self.loader_without_config()?;
        Ok(Loader { config: Config::find(&self.paths, &loader.options.working_dir)?, ..loader })
    }

    fn loader_without_config(&self) -> Result<Loader, Error> {
        let host = self.host.map(|name| match name {
            HostName::Node => Host::Node,
            HostName::Browser => Host::Browser,
        });
        let working_dir = working_dir()?;
        let opaque =
            Globs::new(&self.opaque, &working_dir).map_err(|cause| Error::Usage(format!("--opaque: {cause}")))?;
        let options = LoadOptions {
            working_dir,
            dependencies_are_own: self.dependencies,
            host,
            opaque,
            ..LoadOptions::default()
        };
        Ok(Loader {
            paths: self.paths.clone(),
            options,
            config: Config::default(),
            samplers: Samplers::new(embedded_engine(), if self.no_cache { Cache::default() } else { Cache::of_user() }),
        })
    }

    pub fn load(&self) -> Result<&'static Project, Error> {
        self.load_with(self.loader()?)
    }

    /// Loads files that a run has named, rather than the user.
    pub fn load_files(paths: Vec<PathBuf>) -> Result<&'static Project, Error> {
        let input = Input { paths, ..Input::default() };
        input.load_with(input.loader_without_config()?)
    }

    /// Adds the traces to what `loader` loads.
    pub fn load_with(&self, mut loader: Loader) -> Result<&'static Project, Error> {
        let LoadOptions { working_dir, opaque, extra_files, .. } = &mut loader.options;
        let recordings =
            self.trace.iter().map(|path| Recording::replay(path, working_dir)).collect::<Result<Vec<_>, _>>()?;
        extra_files.extend(recordings.iter().flat_map(Recording::files).filter(|file| !opaque.matches(file)));
        let mut project = console::with_progress("Loading", || loader.load())?;
        project.models.recording = recordings.iter().flat_map(|recording| recording.calls(&project.program)).collect();
        skipped::remark_on_unreadable(&project);
        Ok(keep(project))
    }
}

pub fn remark_at(project: &Project, remarks: Vec<(Location, String)>) {
    let places = project.places();
    for (at, text) in remarks.iter() {
        console::remark(format_args!("remark: {}: {text}", places.address(*at)));
    }
}
