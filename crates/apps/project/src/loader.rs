//! From paths and settings to a program with its models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pellucid_ir::Places;
use pellucid_ir::{AbsentFile, Location, Name, Ownership, Program, Target};
use pellucid_models::{BadModel, Models, ModelsFolder, Samplers};
use pellucid_points_to::{Facts, StringDomain};
use pellucid_syntax::{SourceFile, relative_path};
use pellucid_workspace::LoadOptions;

use crate::{Config, Error};

#[derive(Clone, Default)]
pub struct Loader {
    /// An empty list stands for the entries of the configuration, or else the current package.
    pub paths: Vec<PathBuf>,
    /// The host given here wins against that of the configuration, and the globs of both apply.
    pub options: LoadOptions,
    pub config: Config,
    pub samplers: Arc<Samplers>,
}

pub struct Project {
    pub program: Program,
    pub models: Models,
    pub(crate) loader: Loader,
}

impl Loader {
    pub fn load(self) -> Result<Project, Error> {
        let (config, mut options) = (&self.config, self.options.clone());
        options.host = options.host.or(config.host);
        options.opaque.add(config.opaque.clone());
        options.ignored.add(config.ignore.clone());
        let paths = if self.paths.is_empty() { &config.entries } else { &self.paths };
        let mut program = pellucid_workspace::load(paths, &options)?;
        program.globals.extend(config.globals.iter().map(|name| Name::new(name)));
        self.add_saved_models(&mut program, paths)?;
        pellucid_models::add_host_models(&mut program);
        let models = Models::new(&program, self.samplers.clone(), options.opaque, options.uses_surfaces);
        Ok(Project { program, models, loader: self })
    }

    /// Leaves other packages to their surfaces, unless they count as the project's own.
    pub fn with_surfaces(mut self) -> Loader {
        self.options.uses_surfaces = !self.options.dependencies_are_own;
        self
    }

    /// A library's members are those of its surface, so they are found without its code.
    pub fn load_without_packages(&self) -> Result<Project, Error> {
        let mut loader = self.clone();
        (loader.options.packages_are_opaque, loader.options.extra_files) = (true, Vec::new());
        loader.options.uses_surfaces = false;
        loader.load()
    }

    /// Adds the models of the working folder, of the projects that `paths` lie in, and of the configuration.
    fn add_saved_models(&self, program: &mut Program, paths: &[PathBuf]) -> Result<(), Error> {
        let (working_dir, config) = (&self.options.working_dir, &self.config);
        let places =
            paths.iter().filter_map(|path| working_dir.join(path).canonicalize().ok()).chain([working_dir.clone()]);
        let further =
            config.models.iter().map(|folder| ModelsFolder { root: config.folder.clone(), folder: folder.clone() });
        let folders: BTreeSet<ModelsFolder> = places.map(|place| ModelsFolder::of(&place)).chain(further).collect();
        let complain = |BadModel { path, cause }| Error::in_file(relative_path(&path, working_dir).as_ref(), cause);
        pellucid_models::add_saved_models(program, &Vec::from_iter(folders)).map_err(complain)
    }
}

impl Project {
    /// Files that stand alone, for showing places in them.
    pub fn of_sources(sources: impl IntoIterator<Item = SourceFile>, working_dir: PathBuf) -> Project {
        let loader = Loader { options: LoadOptions { working_dir, ..LoadOptions::default() }, ..Loader::default() };
        Project { program: Program::of_sources(sources), models: Models::default(), loader }
    }

    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    /// The working folder, absolute and free of links.
    pub fn working_dir(&self) -> &Path {
        &self.loader.options.working_dir
    }

    /// For findings.
    pub fn facts(&self, strings: StringDomain) -> Facts<'_> {
        pellucid_points_to::analyze(&self.program, &self.models, strings)
    }

    /// For graphs: with guesses.
    pub fn analyze_calls(&self) -> Facts<'_> {
        pellucid_points_to::analyze_calls(&self.program, &self.models)
    }

    pub fn places(&self) -> Places<'_> {
        Places::new(&self.program, self.working_dir())
    }

    /// What the analysis has to do without. `check` reports the project's syntax errors itself.
    pub fn gaps(&self, has_own_syntax_errors: bool) -> Vec<(Location, String)> {
        let (mut missing, mut gaps) = (BTreeSet::new(), Vec::new());
        for (module, file) in self.program.modules.iter_enumerated() {
            if let Some(error) = &file.syntax_error
                && (has_own_syntax_errors || error.is_unsupported || file.ownership != Ownership::Project)
            {
                gaps.push((
                    Location { module, span: error.span },
                    format!("{}; the file's exports are unknown", error.message),
                ));
            }
            for ((id, request), target) in file.code.requests.iter_enumerated().zip(&file.targets) {
                let is_finding =
                    |absent: &AbsentFile| (absent.module, absent.request) == (module, id) && absent.meant.is_some();
                if let Target::Missing(cause) = target
                    && !request.is_optional
                    && (has_own_syntax_errors || !self.program.absent_files.iter().any(is_finding))
                    && missing.insert(request.specifier.as_str())
                {
                    let gap = format!("cannot load '{}' ({cause}); its value is unknown", request.specifier);
                    gaps.push((Location { module, span: request.span }, gap));
                }
            }
        }
        gaps
    }
}
