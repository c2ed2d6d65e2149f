//! From the paths on a command line to a [`Program`].

mod absent;
mod cache;
mod crawl;
mod hidden;
mod hosts;
mod ownership;
mod pages;
mod skipped;

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use index_vec::IndexVec;
use pellucid_ir::{
    Cancellation, Host, Module, ModuleId, Name, Ownership, Package, Page, Program, SkipReason, Skipped, Target,
};
use pellucid_syntax::{Position, installed_package, is_code, is_page, relative_path};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::cache::Cache;
use self::crawl::{File, Files};
use self::hidden::Hidden;
use self::ownership::Edge;
use self::pages::Pages;
use crate::package::describe_package;
use crate::provenance::template;
use crate::{
    DiscoverError, Entry, Globs, InputProblem, Inputs, ReadError, Resolution, Resolver, Unsaved, discover,
    enclosing_package,
};

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// What paths are relative to, both those given and those in messages.
    pub working_dir: PathBuf,
    /// Every file is [`Ownership::Project`].
    pub dependencies_are_own: bool,
    /// The host of the entries that are not pages. `None` infers it for each.
    pub host: Option<Host>,
    /// The files that are not read.
    pub opaque: Globs,
    /// No file of another package is read.
    pub packages_are_opaque: bool,
    /// Other packages are not loaded, but known by their surfaces, apart from entries and `extra_files` among them.
    pub uses_surfaces: bool,
    /// The files that are neither entries nor the project's own, unless they are named.
    pub ignored: Globs,
    /// Further files to load, which are no entries.
    pub extra_files: Vec<PathBuf>,
    /// A file, and the position in it for which to fill in [`pellucid_ir::Code::probe`].
    pub probe: Option<(PathBuf, Position)>,
    /// An editor's texts. Those outside installed packages are entries too, even if they are not on the disk yet.
    pub unsaved: Unsaved,
    /// The unsaved texts are the only entries.
    pub has_no_folder: bool,
    pub cache: Option<Arc<Cache>>,
    pub cancellation: Cancellation,
}

/// Each `path` is relative to the working folder.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Discover(#[from] DiscoverError),
    #[error("{path}: {cause}")]
    Unreadable { path: String, cause: String },
    #[error("cannot start threads to load files on: {0}")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

/// Loads the files at `paths`, or the current package if there are none, and all that they request.
///
/// The entries come first, sorted by path. The rest follow breadth-first, in the order of the requests.
pub fn load(paths: &[PathBuf], options: &LoadOptions) -> Result<Program, LoadError> {
    let working_dir = options.working_dir.canonicalize().map_err(|cause| LoadError::Unreadable {
        path: options.working_dir.display().to_string(),
        cause: ReadError::Io(cause).to_string(),
    })?;
    let resolver = Resolver::default();
    let (mut program, edges, inputs) = pellucid_syntax::thread_pool()?.install(|| {
        let found = find_inputs(paths, &working_dir, &resolver, options)?;
        let first = link(found.clone(), &working_dir, &resolver, options, None)?;
        // Which files run in a browser shows only once they are loaded.
        if hosts::resolve_differently(&first.0, &resolver) {
            return link(found, &working_dir, &resolver, options, Some(&first.0));
        }
        Ok(first)
    })?;
    if !options.dependencies_are_own {
        ownership::mark_dependencies(&mut program, &edges, &inputs);
    }
    for module in program.modules.iter_mut().filter(|it| !it.is_entry && options.ignored.matches(it.source.path())) {
        module.ownership = Ownership::Dependency;
    }
    skipped::finish(&mut program);
    program.library_globals = skipped::globals_of_libraries(&program);
    program.packages = own_packages(&program);
    program.absent_files = absent::find(&program, &inputs.entries, &working_dir, &resolver);
    Ok(Program { cancellation: options.cancellation.clone(), ..program })
}

/// Loads the entries and all that they request, and tells the host of each file.
fn link(
    mut inputs: Inputs,
    working_dir: &Path,
    resolver: &Resolver,
    options: &LoadOptions,
    earlier: Option<&Program>,
) -> Result<(Program, Vec<Edge>, Inputs), LoadError> {
    let probe = options.probe.as_ref().and_then(|(path, at)| Some((working_dir.join(path).canonicalize().ok()?, *at)));
    let hidden = Hidden::new(options, &inputs.skipped);
    let mut pages = Pages::read(&inputs.entries, options, &hidden);
    let files = crawl::crawl(&inputs.entries, resolver, &mut pages, options, &hidden, probe, earlier);
    skipped::set_templates_aside(&mut inputs, &files);

    let linker = Linker {
        files,
        working_dir,
        ids: FxHashMap::default(),
        queue: VecDeque::new(),
        count: 0,
        unreadable: Vec::new(),
    };
    let (mut program, edges) = linker.link(&inputs, &options.extra_files)?;
    program.skipped.append(&mut inputs.skipped);
    for (path, html) in pages.markup {
        add_page(&mut program, &path, html);
    }
    publish_unrequested_entries(&mut program, &edges);
    hosts::assign(&mut program, options.host);
    Ok((program, edges, inputs))
}

fn find_inputs(
    paths: &[PathBuf],
    working_dir: &Path,
    resolver: &Resolver,
    options: &LoadOptions,
) -> Result<Inputs, DiscoverError> {
    let found = if options.has_no_folder {
        Ok(Inputs::default())
    } else {
        discover(paths, working_dir, &options.ignored, resolver)
    };
    let Inputs { roots, mut entries, mut skipped } = match found {
        Err(DiscoverError { problem: InputProblem::NoSources(_), .. }) if !options.unsaved.is_empty() => {
            Inputs::default()
        }
        found => found?,
    };
    let foreign: FxHashSet<&PathBuf> = skipped.iter().filter(|it| it.reason.is_foreign()).map(|it| &it.path).collect();
    let is_source = |path: &&PathBuf| {
        (is_code(path) || is_page(path))
            && installed_package(path) == installed_package(working_dir)
            && !foreign.contains(path)
    };
    for path in options.unsaved.keys().filter(is_source) {
        if let Err(at) = entries.binary_search_by_key(&path, |entry| &entry.path) {
            entries.insert(at, Entry { path: path.clone(), is_public: false });
        }
    }
    let is_excluded = |Entry { path, .. }: &mut Entry| {
        options.opaque.matches(path) || !roots.contains(path) && options.ignored.matches(path)
    };
    let excluded = entries.extract_if(.., is_excluded);
    skipped.extend(excluded.map(|entry| Skipped { path: entry.path, reason: SkipReason::Ignored }));
    Ok(Inputs { roots, entries, skipped })
}

/// Numbers the files in an order that does not depend on which thread finished first.
struct Linker<'a> {
    /// The files that have no number yet.
    files: Files,
    working_dir: &'a Path,
    ids: FxHashMap<PathBuf, Result<ModuleId, String>>,
    /// The files that have a number, and whose own requests are still to be linked.
    queue: VecDeque<File>,
    count: usize,
    unreadable: Vec<Skipped>,
}

impl Linker<'_> {
    fn link(mut self, inputs: &Inputs, extra_files: &[PathBuf]) -> Result<(Program, Vec<Edge>), LoadError> {
        // A file that cannot be read spoils the run only if it is named, or if there is no other.
        let is_readable = |entry: &&Entry| matches!(self.files.get(&entry.path), Some(Ok(_)));
        let (entries, unreadable): (Vec<&Entry>, Vec<&Entry>) = inputs.entries.iter().partition(is_readable);
        for Entry { path, .. } in unreadable {
            if let Err(cause) = self.number(path)
                && (entries.is_empty() || inputs.roots.contains(path))
            {
                return Err(LoadError::Unreadable { path: relative_path(path, self.working_dir), cause });
            }
        }
        for path in entries.iter().map(|entry| &entry.path).chain(extra_files) {
            _ = self.number(path);
        }
        let mut program = Program::default();
        let mut edges = Vec::new();
        while let Some(File { source, code, syntax_error, resolutions }) = self.queue.pop_front() {
            let importer = program.modules.next_idx();
            let mut targets = IndexVec::with_capacity(resolutions.len());
            for resolution in resolutions {
                targets.push(match resolution {
                    Resolution::File { path, is_other_package } => match self.number(&path) {
                        Ok(target) => {
                            edges.push(Edge { importer, target, is_other_package });
                            Target::Module(target)
                        }
                        Err(cause) => Target::Missing(cause),
                    },
                    Resolution::Builtin(name) => Target::Builtin(Name::new(&name)),
                    Resolution::Opaque => Target::Opaque,
                    Resolution::Missing(reason) => Target::Missing(reason),
                });
            }
            let entry = entries.get(importer.index());
            program.modules.push(Module {
                source,
                ownership: Ownership::Project,
                host: Host::Node,
                is_entry: entry.is_some(),
                is_public: entry.is_some_and(|entry| entry.is_public),
                code,
                syntax_error,
                targets,
            });
        }
        program.skipped = self.unreadable;
        Ok((program, edges))
    }

    /// The module of a crawled file, which joins the queue at its first mention, or why it is unreadable.
    fn number(&mut self, path: &Path) -> Result<ModuleId, String> {
        if let Some(outcome) = self.files.remove(path) {
            let numbered = match outcome {
                Ok(file) => {
                    self.queue.push_back(file);
                    self.count += 1;
                    Ok(ModuleId::new(self.count - 1))
                }
                Err(cause) => {
                    let reason = SkipReason::Unreadable(cause.to_string());
                    self.unreadable.push(Skipped { path: path.to_owned(), reason });
                    Err(cause.to_string())
                }
            };
            self.ids.insert(path.to_owned(), numbered);
        }
        self.ids[path].clone()
    }
}

fn own_packages(program: &Program) -> Vec<Package> {
    let own = program.modules.iter().filter(|module| module.ownership == Ownership::Project);
    let folders: BTreeSet<&Path> = own.filter_map(|module| module.source.path().parent()).collect();
    let packages: BTreeSet<&Path> = folders.into_iter().filter_map(enclosing_package).collect();
    packages.into_iter().map(describe_package).collect()
}

fn add_page(program: &mut Program, path: &Path, html: pellucid_syntax::Page) {
    let Some(module) = program.modules.position(|module| module.source.path() == path) else { return };
    for inline in program.modules.iter_mut().filter(|module| module.source.path() == path) {
        if let Some(error) = &mut inline.syntax_error {
            error.is_unsupported |= html.is_template || template::fails_at_placeholder(&inline.source, error);
        }
    }
    program.pages.push(Page { module, html });
}

/// Nothing in the program uses an unrequested entry, so something outside may.
fn publish_unrequested_entries(program: &mut Program, edges: &[Edge]) {
    let requested: FxHashSet<_> =
        edges.iter().filter(|edge| edge.importer != edge.target).map(|edge| edge.target).collect();
    for (id, module) in program.modules.iter_mut_enumerated() {
        module.is_public |= module.is_entry && !requested.contains(&id);
    }
}
