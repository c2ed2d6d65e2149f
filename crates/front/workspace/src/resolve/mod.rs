//! From a specifier to the file that it names: as Node does, and failing that as bundlers do.

mod disk;
mod tsconfig;
mod urls;

use std::path::{Path, PathBuf};

use oxc_resolver::{ResolveError, ResolveOptions};
use pellucid_ir::{Host, RequestKind};
use pellucid_syntax::{Language, installed_package, is_declaration, relative_path};
use percent_encoding::percent_decode_str;

use self::disk::DiskResolver;
use self::tsconfig::Tsconfigs;
pub(crate) use self::urls::{ImportMap, base_of, locate};
use crate::{enclosing_package, read_manifest};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// A file of code or JSON, by its real path.
    File {
        path: PathBuf,
        /// The specifier names a package other than the importer's own, be it installed or linked.
        is_other_package: bool,
    },
    /// A core module of Node, without `node:`.
    Builtin(String),
    /// It exists, but is no JavaScript that we can read.
    Opaque,
    /// Nothing was found. The text is a short reason, which holds no absolute path.
    Missing(String),
}

/// Queries with which bundlers import a file's text, its address or a worker in place of its exports.
const ASSET_QUERIES: [&str; 5] = ["raw", "url", "inline", "worker", "sharedworker"];
pub(crate) const NOT_FOUND: &str = "not found";
const REMOTE_SCHEMES: [&str; 3] = ["data:", "http:", "https:"];

/// Remembers what it has seen of the disk, and is meant to be shared between threads.
pub struct Resolver {
    require: Rules,
    import: Rules,
    /// The rules for `require` and for `import`, as a bundler applies them for a browser.
    browser: [Rules; 2],
    declarations: DiskResolver,
    tsconfigs: Tsconfigs,
}

/// There are two sets of rules, so that leniency never changes the answer for a request that Node accepts.
struct Rules {
    node: DiskResolver,
    bundler: DiskResolver,
}

type Attempt = Result<oxc_resolver::Resolution, ResolveError>;

impl Default for Resolver {
    fn default() -> Resolver {
        let shared_cache = DiskResolver::default();
        Resolver {
            require: Rules::new(&shared_cache, "require"),
            import: Rules::new(&shared_cache, "import"),
            browser: ["require", "import"].map(|condition| Rules::for_browser(&shared_cache, condition)),
            declarations: shared_cache.clone_with_options(options_for_declarations()),
            tsconfigs: Tsconfigs::new(&shared_cache),
        }
    }
}

impl Resolver {
    /// `importer` is the real path of the file that makes the request.
    pub fn resolve(&self, importer: &Path, specifier: &str, kind: RequestKind) -> Resolution {
        self.resolve_by(
            if kind == RequestKind::Require { &self.require } else { &self.import },
            importer,
            specifier,
            kind,
        )
    }

    /// Resolves a request of a file that runs in `host`. A package may offer browsers other files than it offers Node.
    pub fn resolve_for(&self, host: Host, importer: &Path, specifier: &str, kind: RequestKind) -> Resolution {
        if host == Host::Node || is_path(specifier) {
            return self.resolve(importer, specifier, kind);
        }
        match self.resolve_by(&self.browser[usize::from(kind == RequestKind::Import)], importer, specifier, kind) {
            found @ Resolution::File { .. } => found,
            _ => self.resolve(importer, specifier, kind),
        }
    }

    /// Whether the nearest tsconfig.json compiles the class fields of a file to assignments.
    pub(crate) fn assigns_class_fields(&self, file: &Path) -> bool {
        Language::of(file).is_some_and(Language::has_types)
            && file.parent().is_some_and(|folder| self.tsconfigs.assigns_class_fields(folder))
    }

    fn resolve_by(&self, rules: &Rules, importer: &Path, specifier: &str, kind: RequestKind) -> Resolution {
        if REMOTE_SCHEMES.iter().any(|scheme| specifier.starts_with(scheme)) {
            return Resolution::Opaque;
        }
        let folder = importer.parent().unwrap_or(importer);
        let prefers_types = Language::of(importer).is_some_and(Language::has_types);

        let attempt = if is_path(specifier) {
            let attempt = rules.resolve(folder, specifier, prefers_types);
            // The specifier of an import is a URL.
            match percent_decode_str(specifier).decode_utf8() {
                Ok(decoded) if attempt.is_err() && kind == RequestKind::Import && decoded != specifier => {
                    rules.resolve(folder, &decoded, prefers_types)
                }
                _ => attempt,
            }
        } else {
            let attempt = rules.resolve(folder, specifier, false);
            if !matches!(attempt, Err(ResolveError::Builtin { .. }))
                && let Some(aliased) = self.resolve_alias(rules, folder, specifier, prefers_types)
            {
                return classify(aliased, false);
            }
            attempt
        };
        match attempt {
            Ok(found) => {
                let is_other_package = names_other_package(folder, specifier, found.path());
                classify(found, is_other_package)
            }
            Err(ResolveError::Builtin { resolved, .. }) => {
                Resolution::Builtin(resolved.trim_start_matches("node:").to_owned())
            }
            Err(ResolveError::Json(error)) => {
                Resolution::Missing(format!("{} is not valid JSON", relative_path(&error.path, folder)))
            }
            Err(error) => Resolution::Missing(reason(&error).to_owned()),
        }
    }

    /// The `.d.ts` file for a specifier: the package's own, or else that of `@types`.
    pub fn declarations(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        let of_types = format!(
            "@types/{}",
            specifier.strip_prefix('@').map_or(specifier.to_owned(), |scoped| scoped.replacen('/', "__", 1))
        );
        let found = [specifier, &of_types]
            .into_iter()
            .filter_map(|specifier| self.declarations.resolve(importer.parent()?, specifier).ok());
        found.map(oxc_resolver::Resolution::into_path_buf).find(|path| is_declaration(path))
    }

    /// Aliases that only supply types do not apply when the program runs.
    fn resolve_alias(
        &self,
        rules: &Rules,
        folder: &Path,
        specifier: &str,
        prefers_types: bool,
    ) -> Option<oxc_resolver::Resolution> {
        let candidates = self.tsconfigs.candidates(folder, specifier);
        // These are relative, because a `#` or `?` in the name of a folder above would be taken for a suffix.
        let specifiers = candidates.iter().map(|candidate| format!("./{}", relative_path(candidate, folder)));
        specifiers
            .filter_map(|specifier| rules.resolve(folder, &specifier, prefers_types).ok())
            .find(|found| !is_declaration(found.path()))
    }
}

impl Rules {
    fn new(shared_cache: &DiskResolver, condition: &str) -> Rules {
        let list = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
        let node = ResolveOptions {
            condition_names: list(&["node", "node-addons", "module-sync", condition]),
            builtin_modules: true,
            ..ResolveOptions::default()
        };
        let bundler = ResolveOptions {
            condition_names: list(&["node", "module", "browser", condition]),
            main_fields: list(&["main", "module"]),
            extensions: list(&[".ts", ".tsx", ".js", ".jsx", ".mts", ".mjs", ".cts", ".cjs", ".json", ".vue", ".d.ts"]),
            // TypeScript names a file by what it will be compiled to.
            extension_alias: vec![
                (".js".to_owned(), list(&[".ts", ".tsx", ".js", ".jsx", ".d.ts"])),
                (".jsx".to_owned(), list(&[".tsx", ".jsx"])),
                (".mjs".to_owned(), list(&[".mts", ".mjs", ".d.mts"])),
                (".cjs".to_owned(), list(&[".cts", ".cjs", ".d.cts"])),
            ],
            ..node.clone()
        };
        Rules { node: shared_cache.clone_with_options(node), bundler: shared_cache.clone_with_options(bundler) }
    }

    fn for_browser(shared_cache: &DiskResolver, condition: &str) -> Rules {
        let prefer_browser = |resolver: &DiskResolver| {
            let mut options = resolver.options().clone();
            options.condition_names = ["browser", condition].map(str::to_owned).into();
            options.main_fields.insert(0, "browser".to_owned());
            shared_cache.clone_with_options(options)
        };
        let Rules { node, bundler } = Rules::new(shared_cache, condition);
        Rules { node: prefer_browser(&node), bundler: prefer_browser(&bundler) }
    }

    /// With `prefers_types`, `x.ts` wins over the `x.js` that was compiled from it.
    fn resolve(&self, folder: &Path, specifier: &str, prefers_types: bool) -> Attempt {
        let (first, second) = if prefers_types { (&self.bundler, &self.node) } else { (&self.node, &self.bundler) };
        first.resolve(folder, specifier).or_else(|error| second.resolve(folder, specifier).map_err(|_| error))
    }
}

fn options_for_declarations() -> ResolveOptions {
    let alias = |(code, declared): (&str, &str)| (code.to_owned(), vec![declared.to_owned()]);
    ResolveOptions {
        condition_names: ["types", "node", "require", "import"].map(str::to_owned).into(),
        main_fields: ["types", "typings", "main"].map(str::to_owned).into(),
        extensions: vec![".d.ts".to_owned()],
        extension_alias: [(".js", ".d.ts"), (".cjs", ".d.cts"), (".mjs", ".d.mts")].map(alias).into(),
        ..ResolveOptions::default()
    }
}

fn is_path(specifier: &str) -> bool {
    let first_step = specifier.split('/').next().unwrap_or_default();
    matches!(first_step, "" | "." | ".." | "file:") || Path::new(specifier).is_absolute()
}

fn names_other_package(folder: &Path, specifier: &str, target: &Path) -> bool {
    if is_path(specifier) || specifier.starts_with('#') {
        return false;
    }
    if let Some(package) = installed_package(target) {
        return installed_package(folder) != Some(package);
    }
    let manifest = enclosing_package(folder).and_then(read_manifest).unwrap_or_default();
    !manifest["name"].as_str().is_some_and(|name| Path::new(specifier).starts_with(name))
}

fn classify(found: oxc_resolver::Resolution, is_other_package: bool) -> Resolution {
    let is_asset = found.query().is_some_and(|query| query.split(['?', '&']).any(|key| ASSET_QUERIES.contains(&key)));
    if is_asset || Language::of(found.path()).is_none() || is_declaration(found.path()) {
        Resolution::Opaque
    } else {
        Resolution::File { path: found.into_path_buf(), is_other_package }
    }
}

fn reason(error: &ResolveError) -> &'static str {
    match error {
        ResolveError::PackagePathNotExported { .. } => "not among the `exports` of its package",
        ResolveError::PackageImportNotDefined(..) => "not among the `imports` of package.json",
        ResolveError::InvalidPackageTarget(..)
        | ResolveError::InvalidPackageConfig(_)
        | ResolveError::InvalidPackageConfigDefault(_)
        | ResolveError::InvalidPackageConfigDirectory(_) => "a package.json on the way is invalid",
        ResolveError::Specifier(_) | ResolveError::InvalidModuleSpecifier(..) | ResolveError::PathNotSupported(_) => {
            "not a valid specifier"
        }
        ResolveError::Recursion => "it leads back to itself",
        _ => NOT_FOUND,
    }
}
