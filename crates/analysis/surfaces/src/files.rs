//! Which file describes a module, and the outlines of such files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pellucid_cache::Cache;
use pellucid_ir::{Ownership, Program, RequestKind};
use pellucid_syntax::{SourceFile, is_declaration};
use pellucid_types::{Files, Outline};
use pellucid_workspace::{Globs, Reader, Resolution, Resolver};
use rustc_hash::FxHashSet;

use crate::{Setup, package_name};

/// The frameworks that we describe ourselves, by specifier.
const MODELS: [(&str, &str); 2] =
    [("express", include_str!("../models/express.d.ts")), ("koa", include_str!("../models/koa.d.ts"))];
/// A folder that is not on the disk.
const MODELS_FOLDER: &str = "pellucid:";

/// In bytes. Larger code is a bundle, whose top level shows nothing.
const LARGEST_CODE: u64 = 400_000;
const LARGEST_DECLARATIONS: u64 = 8_000_000;
/// A smaller file is parsed faster than its result is stored.
const SMALLEST_CACHED: usize = 50_000;

pub(crate) struct Disk {
    pub resolver: Resolver,
    reader: Reader,
    opaque: Globs,
    /// A package may import the project, which is no part of its surface, and must never run.
    own_files: FxHashSet<PathBuf>,
    cache: Arc<Cache>,
}

impl Disk {
    pub fn new(program: &Program, setup: &Setup) -> Disk {
        let own = program.modules.iter().filter(|module| module.is_entry || module.ownership == Ownership::Project);
        Disk {
            resolver: Resolver::default(),
            reader: Reader::default(),
            opaque: setup.opaque.clone(),
            own_files: own.map(|module| module.source.path().to_owned()).collect(),
            cache: setup.cache.clone(),
        }
    }

    pub fn may_read(&self, path: &Path) -> bool {
        !self.opaque.matches(path) && !self.own_files.contains(path)
    }

    pub fn read(&self, path: &Path, largest: u64) -> Option<SourceFile> {
        (self.may_read(path) && path.metadata().ok()?.len() <= largest).then(|| self.reader.read(path).ok())?
    }

    /// What `work` makes of a file. `kind` tells it from other work.
    pub fn digest<T: serde::Serialize + serde::de::DeserializeOwned>(
        &self,
        kind: &str,
        source: &SourceFile,
        work: fn(&SourceFile) -> T,
    ) -> T {
        if source.text().len() < SMALLEST_CACHED {
            return work(source);
        }
        let language = (source.path().extension(), is_declaration(source.path()), source.is_declared_module());
        self.cache.remember((kind, language, source.text()), || work(source))
    }

    /// The best account of a package's file `entry`: our model, its declarations, or else the code.
    pub fn description(&self, importer: &Path, specifier: &str, entry: &Path) -> PathBuf {
        model_of(specifier)
            .or_else(|| self.declarations_beside(entry))
            .or_else(|| self.declarations(importer, specifier))
            .unwrap_or_else(|| entry.to_owned())
    }

    pub fn declarations(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        self.resolver.declarations(importer, specifier).filter(|path| self.may_read(path))
    }

    fn declarations_beside(&self, code: &Path) -> Option<PathBuf> {
        let path = code.with_extension(match code.extension()?.to_str()? {
            "mjs" => "d.mts",
            "cjs" => "d.cts",
            _ => "d.ts",
        });
        (path.is_file() && self.may_read(&path)).then_some(path)
    }
}

fn model_of(specifier: &str) -> Option<PathBuf> {
    MODELS.iter().find(|(name, _)| *name == specifier).map(|(name, _)| format!("{MODELS_FOLDER}/{name}.d.ts").into())
}

pub(crate) struct Outlines(pub Arc<Disk>);

impl Files for Outlines {
    fn resolve(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        if is_declaration(importer) {
            return model_of(specifier).or_else(|| self.0.declarations(importer, specifier));
        }
        let Resolution::File { path, .. } = self.0.resolver.resolve(importer, specifier, RequestKind::Require) else {
            return None;
        };
        Some(if package_name(specifier).is_some() { self.0.description(importer, specifier, &path) } else { path })
    }

    fn outline(&self, path: &Path) -> Option<Arc<Outline>> {
        let source = match MODELS.iter().find(|(name, _)| model_of(name).is_some_and(|model| model == path)) {
            Some((_, text)) => SourceFile::new(path, (*text).to_owned()),
            None => self.0.read(path, if is_declaration(path) { LARGEST_DECLARATIONS } else { LARGEST_CODE })?,
        };
        self.0.digest("outline", &source, Outline::read).map(Arc::new)
    }
}
