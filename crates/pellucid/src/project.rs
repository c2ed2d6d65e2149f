//! Loads the program that a command line names.

use std::collections::BTreeSet;
use std::path::PathBuf;

use pellucid_flow::StringDomain;
use pellucid_ir::{Host, LoadOptions, Location, Ownership, Program, Target};
use pellucid_points_to::Facts;
use pellucid_report::Places;
use pellucid_syntax::{Position, SourceFile};

use crate::console;
use crate::error::Error;

#[derive(clap::Args)]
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
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum HostName {
    Node,
    Browser,
}

pub struct Project {
    pub program: Program,
    pub working_dir: PathBuf,
}

/// Absolute and free of links.
pub fn working_dir() -> Result<PathBuf, Error> {
    std::env::current_dir().and_then(|dir| dir.canonicalize()).map_err(Error::WorkingDir)
}

impl Project {
    pub fn of_sources(sources: impl IntoIterator<Item = SourceFile>, working_dir: PathBuf) -> &'static Project {
        Box::leak(Box::new(Project { program: Program::of_sources(sources), working_dir }))
    }

    /// The program lives until the process ends: taking it apart would only cost time.
    pub fn load(input: &Input, probe: Option<(PathBuf, Position)>) -> Result<&'static Project, Error> {
        let host = input.host.map(|name| match name {
            HostName::Node => Host::Node,
            HostName::Browser => Host::Browser,
        });
        let options =
            LoadOptions { working_dir: working_dir()?, dependencies_are_own: input.dependencies, host, probe };
        let mut program = console::with_progress("Loading", || pellucid_ir::load(&input.paths, &options))?;
        let has_browser = program.modules.iter().any(|module| module.host == Host::Browser);
        for (name, text) in
            pellucid_hosts::MODELS.into_iter().chain(pellucid_hosts::WEB_MODELS.into_iter().filter(|_| has_browser))
        {
            let source = SourceFile::new(PathBuf::from(name).with_extension("cjs"), text.to_owned());
            program.add_model(source).expect("the built-in models parse");
        }
        Ok(Box::leak(Box::new(Project { program, working_dir: options.working_dir })))
    }

    /// Like the program, they live until the process ends.
    pub fn facts(&'static self, strings: StringDomain) -> &'static Facts<'static> {
        Box::leak(Box::new(pellucid_points_to::analyze(&self.program, strings)))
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
