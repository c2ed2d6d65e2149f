//! Reads, parses, lowers and resolves files in parallel, each as soon as another is found to request it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use oxc_allocator::Allocator;
use pellucid_ir::{Code, Host, Module, Program, Request, RequestKind, lower_with_expressions, lower_with_probe};
use pellucid_syntax::{ParseError, Position, SourceFile, SyntaxError, Tree, with_tree};
use rayon::Scope;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Lowered;
use super::hidden::Hidden;
use super::pages::Pages;
use crate::resolve::locate;
use crate::{Entry, LoadOptions, ReadError, Reader, Resolution, Resolver};

pub(super) struct File {
    pub source: SourceFile,
    pub code: Arc<Code>,
    pub syntax_error: Option<SyntaxError>,
    /// There is one resolution for each request of `code`.
    pub resolutions: Vec<Resolution>,
}

/// The loaded files, by their real paths.
pub(super) type Files = FxHashMap<PathBuf, Result<File, ReadError>>;

thread_local! {
    /// A tree lives only until it is lowered, so each thread needs the memory of one.
    static ALLOCATOR: RefCell<Allocator> = RefCell::default();
}

/// Runs on the current rayon pool.
pub(super) fn crawl(
    entries: &[Entry],
    resolver: &Resolver,
    pages: &mut Pages,
    options: &LoadOptions,
    hidden: &Hidden,
    probe: Option<(PathBuf, Position)>,
    earlier: Option<&Program>,
) -> Files {
    let files: Files = pages.files.drain(..).collect();
    let (seen, pages) = (Mutex::new(files.keys().cloned().collect()), &*pages);
    let crawler = Crawler {
        resolver,
        pages,
        options,
        hidden,
        probe,
        earlier: earlier.map(modules_by_path),
        reader: Reader::new(options.unsaved.clone()),
        wanted: entries.iter().map(|entry| &entry.path).chain(&options.extra_files).map(PathBuf::as_path).collect(),
        seen,
        files: Mutex::new(files),
    };
    let paths = entries
        .iter()
        .map(|entry| &entry.path)
        .chain(pages.inline.keys())
        .chain(pages.external.keys())
        .chain(&options.extra_files);
    rayon::scope(|scope| paths.for_each(|path| crawler.visit(scope, path)));
    crawler.files.into_inner().unwrap_or_else(PoisonError::into_inner)
}

fn modules_by_path(program: &Program) -> FxHashMap<&Path, &Module> {
    program.modules.iter().map(|module| (module.source.path(), module)).collect()
}

struct Crawler<'a> {
    resolver: &'a Resolver,
    pages: &'a Pages,
    options: &'a LoadOptions,
    hidden: &'a Hidden<'a>,
    probe: Option<(PathBuf, Position)>,
    /// The files of a first crawl, whose hosts are known by now.
    earlier: Option<FxHashMap<&'a Path, &'a Module>>,
    reader: Reader,
    /// The entries and the extra files.
    wanted: FxHashSet<&'a Path>,
    seen: Mutex<FxHashSet<PathBuf>>,
    files: Mutex<Files>,
}

impl Crawler<'_> {
    fn visit<'scope>(&'scope self, scope: &Scope<'scope>, path: &Path) {
        if !self.seen.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned()) {
            return;
        }
        let path = path.to_owned();
        scope.spawn(move |scope| {
            let file = self.load(scope, &path);
            self.files.lock().unwrap_or_else(PoisonError::into_inner).insert(path, file);
        });
    }

    fn load<'scope>(&'scope self, scope: &Scope<'scope>, path: &Path) -> Result<File, ReadError> {
        self.options.cancellation.check();
        let source = match (self.pages.inline.get(path), self.pages.external.get(path)) {
            (Some(inline), _) => inline.clone(),
            (_, Some((embedding, declared))) => self.reader.read_for_page(path, embedding.clone(), *declared)?,
            _ => self.reader.read(path)?.assigning_class_fields(self.resolver.assigns_class_fields(path)),
        };
        let earlier = self.earlier.as_ref().map(|modules| modules.get(source.path()));
        let (code, syntax_error) = match (earlier.flatten(), &self.options.cache) {
            (Some(module), _) if module.source == source => (module.code.clone(), module.syntax_error.clone()),
            (_, Some(cache)) => cache.get_or_lower(path, &source, || self.lower(&source))?,
            (_, None) => self.lower(&source)?,
        };
        // A file that the first crawl has not met is one that a package offers to browsers.
        let host = earlier.map_or(Host::Node, |module| module.map_or(Host::Browser, |module| module.host));
        let mut resolutions = Vec::with_capacity(code.requests.len());
        for request in &code.requests {
            let resolution = match self.hidden.apply(self.resolve(source.path(), request, host)) {
                Resolution::File { path, is_other_package: true } if self.has_surface(&path) => Resolution::Opaque,
                other => other,
            };
            if let Resolution::File { path, .. } = &resolution {
                self.visit(scope, path);
            }
            resolutions.push(resolution);
        }
        Ok(File { source, code, syntax_error, resolutions })
    }

    /// `path` lies in another package. One of a monorepo that is checked too is an entry.
    fn has_surface(&self, path: &Path) -> bool {
        self.options.uses_surfaces && !self.wanted.contains(path)
    }

    fn lower(&self, source: &SourceFile) -> Result<Lowered, ReadError> {
        let offset =
            self.probe.as_ref().filter(|(probed, _)| probed == source.path()).and_then(|&(_, at)| source.offset(at));
        let lower = |tree: &Tree| match self.options.cache {
            Some(_) => lower_with_expressions(source, tree),
            None => lower_with_probe(source, tree, offset),
        };
        match ALLOCATOR.with_borrow_mut(|allocator| with_tree(allocator, source, lower)) {
            Ok(code) => Ok((code.into(), None)),
            Err(ParseError::Syntax(error)) => Ok((Code::empty().into(), Some(error))),
            Err(ParseError::Limit(limit)) => Err(limit.into()),
        }
    }

    fn resolve(&self, importer: &Path, request: &Request, host: Host) -> Resolution {
        let specifier = request.specifier.as_str();
        let mapped =
            if request.kind == RequestKind::Import { self.pages.import_map.resolve(importer, specifier) } else { None };
        match mapped.unwrap_or_else(|| self.resolver.resolve_for(host, importer, specifier, request.kind)) {
            // To a browser, this is a path from the root of the site.
            Resolution::Missing(_) if specifier.starts_with('/') && !self.pages.markup.is_empty() => {
                locate(importer.parent(), specifier)
            }
            found => found,
        }
    }
}
