//! Reads, parses, lowers and resolves files in parallel, each as soon as another is found to request it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use oxc_allocator::Allocator;
use pellucid_syntax::{
    Entry, ParseError, Position, ReadError, Reader, Resolution, Resolver, SourceFile, SyntaxError, with_tree,
};
use rayon::Scope;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Code;
use crate::lower::lower_with_probe;

pub(super) struct File {
    pub source: SourceFile,
    pub code: Code,
    pub syntax_error: Option<SyntaxError>,
    /// One for each request of `code`.
    pub resolutions: Vec<Resolution>,
}

/// By real path.
pub(super) type Files = FxHashMap<PathBuf, Result<File, ReadError>>;

thread_local! {
    /// A tree lives only until it is lowered, so each thread needs the memory of one.
    static ALLOCATOR: RefCell<Allocator> = RefCell::default();
}

/// Runs on the current rayon pool.
pub(super) fn crawl(entries: &[Entry], resolver: &Resolver, probe: Option<(PathBuf, Position)>) -> Files {
    let crawler =
        Crawler { resolver, probe, reader: Reader::default(), seen: Mutex::default(), files: Mutex::default() };
    rayon::scope(|scope| entries.iter().for_each(|entry| crawler.visit(scope, &entry.path)));
    crawler.files.into_inner().unwrap_or_else(PoisonError::into_inner)
}

struct Crawler<'a> {
    resolver: &'a Resolver,
    probe: Option<(PathBuf, Position)>,
    reader: Reader,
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
        let source = self.reader.read(path)?;
        let offset = self.probe.as_ref().filter(|(probed, _)| probed == path).and_then(|&(_, at)| source.offset(at));
        let lowered = ALLOCATOR
            .with_borrow_mut(|allocator| with_tree(allocator, &source, |tree| lower_with_probe(&source, tree, offset)));
        let (code, syntax_error) = match lowered {
            Ok(code) => (code, None),
            Err(ParseError::Syntax(error)) => (Code::empty(), Some(error)),
            Err(ParseError::Limit(limit)) => return Err(limit.into()),
        };
        let mut resolutions = Vec::with_capacity(code.requests.len());
        for request in &code.requests {
            let resolution = self.resolver.resolve(path, request.specifier.as_str(), request.kind);
            if let Resolution::File { path, .. } = &resolution {
                self.visit(scope, path);
            }
            resolutions.push(resolution);
        }
        Ok(File { source, code, syntax_error, resolutions })
    }
}
