//! What tsconfig.json and jsconfig.json say about running code: the aliases of `paths` and `baseUrl`, and class fields.

use std::iter;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use oxc_resolver::{ResolveOptions, TsConfig, TsconfigDiscovery};
use rustc_hash::FxHashMap;

use super::disk::DiskResolver;
use crate::read::read_text;

pub(super) struct Tsconfigs {
    loader: DiskResolver,
    by_folder: Mutex<FxHashMap<PathBuf, Option<Arc<TsConfig>>>>,
}

impl Tsconfigs {
    pub(super) fn new(shared_cache: &DiskResolver) -> Tsconfigs {
        // `Auto` makes the loader follow `references`.
        let options = ResolveOptions { tsconfig: Some(TsconfigDiscovery::Auto), ..ResolveOptions::default() };
        Tsconfigs { loader: shared_cache.clone_with_options(options), by_folder: Mutex::default() }
    }

    /// The paths that a bare specifier in `folder` may stand for, best first.
    pub(super) fn candidates(&self, folder: &Path, specifier: &str) -> Vec<PathBuf> {
        let Some(nearest) = self.nearest(folder) else { return Vec::new() };
        let referenced = nearest.references_resolved.iter().filter(|config| folder.starts_with(config.directory()));
        iter::once(&nearest).chain(referenced).flat_map(|config| apply(config, specifier)).collect()
    }

    /// `useDefineForClassFields` is on by default only for the targets that have class fields.
    pub(super) fn assigns_class_fields(&self, folder: &Path) -> bool {
        self.nearest(folder).is_some_and(|config| {
            let target = config.compiler_options.target.as_deref().unwrap_or_default().to_ascii_lowercase();
            let year = target.trim_start_matches("es").parse::<u32>();
            let has_fields = target == "esnext" || year.is_ok_and(|year| year >= 2022);
            !config.compiler_options.use_define_for_class_fields.unwrap_or(has_fields)
        })
    }

    fn nearest(&self, folder: &Path) -> Option<Arc<TsConfig>> {
        // An installed package is already compiled, whatever it was compiled with.
        if folder.iter().any(|name| name == "node_modules") {
            return None;
        }
        let known = || self.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(config) = known().get(folder) {
            return config.clone();
        }
        let mut files = ["tsconfig.json", "jsconfig.json"].into_iter().map(|name| folder.join(name));
        let config = files.find_map(|file| self.load(&file)).or_else(|| self.nearest(folder.parent()?));
        known().insert(folder.to_owned(), config.clone());
        config
    }

    /// If what the file extends is not installed, its own aliases still hold.
    fn load(&self, file: &Path) -> Option<Arc<TsConfig>> {
        let text = read_text(file).ok()?;
        self.loader.resolve_tsconfig(file).ok().or_else(|| TsConfig::parse(true, file, file, text).ok().map(Arc::new))
    }
}

fn apply(config: &TsConfig, specifier: &str) -> Vec<PathBuf> {
    let options = &config.compiler_options;
    // Unlike `options.base_url`, this is relative to the file that set it.
    let base_url = config.resolve_path_alias_or_base_url(".").pop();
    let base = base_url.as_deref().unwrap_or(config.directory());

    // An exact match wins, and then the longest prefix.
    let matches = options.paths.iter().flatten().filter_map(|(pattern, targets)| match pattern.split_once('*') {
        Some((prefix, suffix)) => Some((prefix.len(), specifier.strip_prefix(prefix)?.strip_suffix(suffix)?, targets)),
        None => (pattern == specifier).then_some((usize::MAX, "", targets)),
    });
    let mut candidates = Vec::new();
    if let Some((_, star, targets)) = matches.rev().max_by_key(|&(rank, ..)| rank) {
        candidates.extend(targets.iter().map(|target| base.join(target.to_string_lossy().replacen('*', star, 1))));
    }
    candidates.extend(base_url.map(|base_url| base_url.join(specifier)));
    candidates
}
