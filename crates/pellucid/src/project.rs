//! Loads the program that a command line names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use pellucid_flow::StringDomain;
use pellucid_ir::{Host, LoadOptions, Location, Ownership, Program, Target};
use pellucid_models::{BadModel, Models, ModelsFolder};
use pellucid_points_to::Facts;
use pellucid_report::Places;
use pellucid_sandbox::Engine;
use pellucid_syntax::{Globs, Position, SourceFile, relative_path};

use crate::console;
use crate::error::Error;
use crate::recording::Recording;

#[derive(Clone, Default, clap::Args)]
pub struct Input {
    /// Files and folders [default: the current package]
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
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum HostName {
    Node,
    Browser,
}

pub struct Project {
    pub program: Program,
    pub models: Models,
    pub working_dir: PathBuf,
}

/// Absolute and free of links.
pub fn working_dir() -> Result<PathBuf, Error> {
    std::env::current_dir().and_then(|dir| dir.canonicalize()).map_err(Error::WorkingDir)
}

/// The sandbox's worker is this very program.
pub fn embedded_engine() -> Option<Engine> {
    std::env::current_exe().ok().map(Engine::Embedded)
}

/// Those of the working folder, and those of the projects that `paths` lie in.
fn add_saved_models(program: &mut Program, paths: &[PathBuf], working_dir: &Path) -> Result<(), Error> {
    let places = paths.iter().filter_map(|path| path.canonicalize().ok()).chain([working_dir.to_owned()]);
    let folders: BTreeSet<ModelsFolder> = places.map(|place| ModelsFolder::of(&place)).collect();
    let complain = |BadModel { path, cause }| Error::Usage(format!("{}: {cause}", relative_path(&path, working_dir)));
    folders.iter().try_for_each(|folder| pellucid_models::add_saved_models(program, folder).map_err(complain))
}

impl Project {
    pub fn of_sources(sources: impl IntoIterator<Item = SourceFile>, working_dir: PathBuf) -> &'static Project {
        Box::leak(Box::new(Project { program: Program::of_sources(sources), models: Models::default(), working_dir }))
    }

    /// The program lives until the process ends: taking it apart would only cost time.
    pub fn load(input: &Input, probe: Option<(PathBuf, Position)>) -> Result<&'static Project, Error> {
        Project::load_with(input, LoadOptions { probe, ..LoadOptions::default() })
    }

    /// A library's members are those of its surface, so they are found without its code.
    pub fn load_without_packages(input: &Input) -> Result<&'static Project, Error> {
        Project::load_with(
            &Input { trace: Vec::new(), ..input.clone() },
            LoadOptions { packages_are_opaque: true, ..LoadOptions::default() },
        )
    }

    /// `input` overrides its part of `options`.
    pub fn load_with(input: &Input, options: LoadOptions) -> Result<&'static Project, Error> {
        let host = input.host.map(|name| match name {
            HostName::Node => Host::Node,
            HostName::Browser => Host::Browser,
        });
        let working_dir = working_dir()?;
        let opaque =
            Globs::new(&input.opaque, &working_dir).map_err(|cause| Error::Usage(format!("--opaque: {cause}")))?;
        let recordings =
            input.trace.iter().map(|path| Recording::replay(path, &working_dir)).collect::<Result<Vec<_>, _>>()?;
        let extra_files = recordings.iter().flat_map(Recording::files).filter(|file| !opaque.matches(file)).collect();
        let options =
            LoadOptions { working_dir, dependencies_are_own: input.dependencies, host, opaque, extra_files, ..options };
        let mut program = console::with_progress("Loading", || pellucid_ir::load(&input.paths, &options))?;
        add_saved_models(&mut program, &input.paths, &options.working_dir)?;
        pellucid_models::add_host_models(&mut program);
        let mut models = Models::new(embedded_engine(), options.opaque);
        models.recording = recordings.iter().flat_map(|recording| recording.calls(&program)).collect();
        Ok(Box::leak(Box::new(Project { program, models, working_dir: options.working_dir })))
    }

    /// Like the program, they live until the process ends.
    pub fn facts(&'static self, strings: StringDomain) -> &'static Facts<'static> {
        Box::leak(Box::new(pellucid_points_to::analyze(&self.program, &self.models, strings)))
    }

    pub fn survey(&'static self) -> &'static Facts<'static> {
        Box::leak(Box::new(pellucid_points_to::survey(&self.program, &self.models)))
    }

    pub fn places(&self) -> Places<'_> {
        Places::new(&self.program, &self.working_dir)
    }

    /// Says what the analysis has to do without. `check` reports the project's syntax errors itself.
    pub fn remark_on_gaps(&self, places: &Places, has_own_syntax_errors: bool) {
        let mut missing = BTreeSet::new();
        for (module, file) in self.program.modules.iter_enumerated() {
            if let Some(error) = &file.syntax_error
                && (has_own_syntax_errors || error.is_unsupported || file.ownership != Ownership::Project)
            {
                let at = places.address(Location { module, span: error.span });
                console::remark(format_args!("remark: {at}: {}; the file's exports are unknown", error.message));
            }
            for (request, target) in file.code.requests.iter().zip(&file.targets) {
                if let Target::Missing(cause) = target
                    && !request.is_optional
                    && missing.insert(request.specifier.as_str())
                {
                    let (at, specifier) = (places.address(Location { module, span: request.span }), request.specifier);
                    console::remark(format_args!(
                        "remark: {at}: cannot load '{specifier}' ({cause}); its value is unknown"
                    ));
                }
            }
        }
    }
}
