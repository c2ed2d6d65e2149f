//! What is known of a package without analyzing it with the project. Internal to Pellucid: not a public API.
//!
//! A package's *surface* answers four questions, each only when it is asked, and as cheaply as will do:
//!
//! - What does it export? [`Surfaces::exports`] gives a type, from a model, its declarations or its code.
//! - Does it really lack a name? Types lag behind the code, so `absence` asks the code, and at last the sandbox.
//! - May it add a name to a built-in? That is for `extensions`.
//! - What does a function without a type pass to a callback? `sandbox` watches it.
//!
//! This crate does not know which engine asks.

mod absence;
mod extensions;
mod files;
mod patches;
mod sandbox;
mod texts;
mod usage;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use pellucid_cache::Cache;
use pellucid_ir::{ModuleId, Name, Program, RequestId, RequestKind};
use pellucid_sample::{Inventory, Sampler};
pub use pellucid_sample::{Operand, Passed, Target};
use pellucid_sandbox::Engine;
use pellucid_syntax::is_code;
use pellucid_types::{TypeId, Types};
use pellucid_workspace::{Globs, Resolution};
use rustc_hash::FxHashMap;
pub use usage::{Export, export_at};

use crate::files::Disk;
use crate::texts::{Reach, Texts};

/// A file of another package that the project imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PackageId(usize);

struct Package {
    specifier: Name,
    entry: PathBuf,
    /// The first file that imports it.
    importer: PathBuf,
    /// The files that are nearest to the entry.
    near: OnceLock<Reach>,
    /// All that the entry loads.
    whole: OnceLock<Reach>,
    /// All the code in its folder.
    folder: OnceLock<Reach>,
    exact_exports: OnceLock<Option<Vec<String>>>,
    inventory: OnceLock<Option<Inventory>>,
    tracer: OnceLock<Option<Mutex<Sampler>>>,
}

#[derive(Clone, Default)]
pub struct Setup {
    /// These files are neither read nor run.
    pub opaque: Globs,
    /// `None` runs nothing.
    pub engine: Option<Engine>,
    pub cache: Arc<Cache>,
    /// Without this, a package that is not loaded is unknown, and only use analysis reads its declarations.
    pub is_on: bool,
}

pub struct Surfaces {
    setup: Setup,
    disk: Arc<Disk>,
    texts: Texts,
    types: Mutex<Types>,
    packages: Vec<Package>,
    /// `None` for a package that is not installed, or not to be read.
    requests: FxHashMap<(ModuleId, RequestId), Option<PackageId>>,
    usage: OnceLock<usage::Usage>,
    extensions: extensions::Extensions,
    /// Whether some package spells each name.
    mentions: Mutex<FxHashMap<Name, bool>>,
    denials: Mutex<FxHashMap<(PackageId, Name), bool>>,
}

impl Default for Surfaces {
    fn default() -> Surfaces {
        Surfaces::new(&Program::default(), Setup::default())
    }
}

impl Surfaces {
    pub fn new(program: &Program, setup: Setup) -> Surfaces {
        let disk = Arc::new(Disk::new(program, &setup));
        let mut surfaces = Surfaces {
            setup,
            texts: Texts::new(disk.clone()),
            types: Mutex::new(Types::new(Box::new(files::Outlines(disk.clone())))),
            disk,
            packages: Vec::new(),
            requests: FxHashMap::default(),
            usage: OnceLock::new(),
            extensions: Default::default(),
            mentions: Mutex::default(),
            denials: Mutex::default(),
        };
        let mut ids = FxHashMap::default();
        for (module, file) in program.modules.iter_enumerated() {
            for (id, request) in file.code.requests.iter_enumerated() {
                if matches!(file.targets[id], pellucid_ir::Target::Opaque | pellucid_ir::Target::Missing(_)) {
                    surfaces.add_request((module, id), file, (request.specifier, request.kind), &mut ids);
                }
            }
        }
        surfaces
    }

    fn add_request(
        &mut self,
        request: (ModuleId, RequestId),
        file: &pellucid_ir::Module,
        (specifier, kind): (Name, RequestKind),
        ids: &mut FxHashMap<PathBuf, PackageId>,
    ) {
        if package_name(specifier.as_str()).is_none() {
            return;
        }
        let importer = file.source.path();
        let package = match self.disk.resolver.resolve_for(file.host, importer, specifier.as_str(), kind) {
            Resolution::File { path, .. } if !is_code(&path) => return,
            Resolution::File { path, .. } if self.setup.is_on && self.disk.may_read(&path) => {
                Some(*ids.entry(path).or_insert_with_key(|entry| {
                    self.packages.push(Package::new(specifier, entry, importer));
                    PackageId(self.packages.len() - 1)
                }))
            }
            Resolution::File { .. } | Resolution::Missing(_) => None,
            Resolution::Builtin(_) | Resolution::Opaque => return,
        };
        self.requests.insert(request, package);
    }

    pub fn package(&self, importer: ModuleId, request: RequestId) -> Option<PackageId> {
        *self.requests.get(&(importer, request))?
    }

    pub fn specifier(&self, package: PackageId) -> Name {
        self.packages[package.0].specifier
    }

    pub fn types(&self) -> MutexGuard<'_, Types> {
        lock(&self.types)
    }

    /// Reads the declarations of all that is imported, since a plugin's add to those of its framework.
    pub fn include_declarations(&self) {
        for package in &self.packages {
            self.types().include(&self.description(package));
        }
    }

    /// What `require` gives.
    pub fn exports(&self, package: PackageId) -> TypeId {
        let package = &self.packages[package.0];
        self.types().module(&self.description(package), package.specifier.as_str())
    }

    fn description(&self, package: &Package) -> PathBuf {
        self.disk.description(&package.importer, package.specifier.as_str(), &package.entry)
    }

    /// For use analysis: the file that describes what a request names, even if that is not installed, or is opaque.
    pub fn declarations(&self, program: &Program, importer: ModuleId, request: RequestId) -> Option<PathBuf> {
        let module = &program.modules[importer];
        match self.package(importer, request) {
            Some(package) => Some(self.description(&self.packages[package.0])),
            None => self.disk.declarations(module.source.path(), module.code.requests[request].specifier.as_str()),
        }
    }
}

impl Package {
    fn new(specifier: Name, entry: &Path, importer: &Path) -> Package {
        Package {
            specifier,
            entry: entry.to_owned(),
            importer: importer.to_owned(),
            near: OnceLock::new(),
            whole: OnceLock::new(),
            folder: OnceLock::new(),
            exact_exports: OnceLock::new(),
            inventory: OnceLock::new(),
            tracer: OnceLock::new(),
        }
    }
}

/// The `a` of `a/b`, and the `@a/b` of `@a/b/c`. `None` for a path.
fn package_name(specifier: &str) -> Option<&str> {
    let end = specifier.match_indices('/').nth(usize::from(specifier.starts_with('@'))).map(|(at, _)| at);
    let name = &specifier[..end.unwrap_or(specifier.len())];
    (!name.is_empty() && !name.starts_with(['.', '#', '~']) && !name.starts_with("@/") && !name.contains(':'))
        .then_some(name)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
