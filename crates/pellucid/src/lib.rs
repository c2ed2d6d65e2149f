//! Finds bugs in JavaScript that has no type annotations, and shows what calls what.
//!
//! [`check`] and [`graph`] do what the commands of those names do, and heed pellucid.toml as they do.
//!
//! ```
//! pellucid::enable_sandbox();
//! let options = pellucid::Options::new("../../examples/library-loans");
//!
//! let findings = pellucid::check(&options)?;
//! assert!(findings.iter().any(|finding| finding.rule == "absent-property" && finding.place.line == 7));
//!
//! let graph = pellucid::graph(&options)?;
//! for call in &graph.calls {
//!     println!("{} calls {}", graph.functions[call.caller].name, graph.functions[call.callee].name);
//! }
//! # Ok::<(), pellucid::Error>(())
//! ```

#![warn(missing_docs)]

mod results;

use std::path::PathBuf;
use std::sync::OnceLock;

use pellucid_cache::Cache;
use pellucid_models::Samplers;
use pellucid_project::{Checker, Config, Loader};
use pellucid_sandbox::{Engine, WORKER_COMMAND};
use pellucid_workspace::LoadOptions;
pub use results::{Call, Finding, Function, Graph, Place, Severity, Step};

static SANDBOX: OnceLock<Option<Engine>> = OnceLock::new();

/// Lets the analyses run built-ins and parts of libraries in a sandbox. Without that they know less, and find less.
///
/// Call it first in `main`. The sandbox is a second process of your program, and in that one this call does not return.
pub fn enable_sandbox() {
    if std::env::args_os().skip(1).eq([WORKER_COMMAND]) {
        std::process::exit(i32::from(pellucid_sandbox::serve().is_err()));
    }
    SANDBOX.get_or_init(|| std::env::current_exe().ok().map(Engine::Embedded));
}

/// What to analyze, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What all paths are relative to, also those in the results.
    pub working_dir: PathBuf,
    /// Files and folders. With none, the entries in pellucid.toml, or else the package around `working_dir`.
    pub paths: Vec<PathBuf>,
    /// Also treat `node_modules` as the project's own.
    pub dependencies: bool,
    /// Also report the kinds of finding that are right less than three times in four.
    pub strict: bool,
    /// Also report notes.
    pub notes: bool,
}

impl Options {
    /// The options of a command without arguments in that folder.
    pub fn new(working_dir: impl Into<PathBuf>) -> Options {
        Options { working_dir: working_dir.into(), paths: Vec::new(), dependencies: false, strict: false, notes: false }
    }

    fn loader(&self) -> Result<Loader, Error> {
        let working_dir = self
            .working_dir
            .canonicalize()
            .map_err(|cause| Error(format!("{}: {cause}", self.working_dir.display())))?;
        Ok(Loader {
            paths: self.paths.clone(),
            config: Config::find(&self.paths, &working_dir).map_err(Error::new)?,
            options: LoadOptions { working_dir, dependencies_are_own: self.dependencies, ..LoadOptions::default() },
            samplers: Samplers::new(SANDBOX.get().cloned().flatten(), Cache::of_user()),
        })
    }
}

/// The input or its configuration cannot be read. Its text names the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(cause: pellucid_project::Error) -> Error {
        Error(cause.to_string())
    }
}

/// The bugs in the project's own code, in the order of files and positions.
pub fn check(options: &Options) -> Result<Vec<Finding>, Error> {
    let loader = options.loader()?;
    let chosen = pellucid_checks::Options { strict: options.strict, notes: options.notes, ..Default::default() };
    let checker = Checker::new(chosen, &loader.config, &[]).map_err(Error::new)?;
    let project = checker.prepare(loader).load().map_err(Error::new)?;
    let report = checker.check(&project, &project.facts(chosen.flow.strings)).map_err(Error::new)?;
    let places = project.places();
    Ok(report.findings.iter().map(|finding| Finding::new(finding, &places)).collect())
}

/// What calls what, dependencies included.
pub fn graph(options: &Options) -> Result<Graph, Error> {
    let project = options.loader()?.load().map_err(Error::new)?;
    Ok(Graph::new(project.analyze_calls().call_graph(), &project.places()))
}
