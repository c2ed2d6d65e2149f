//! The project's models folder. docs/manual/model.md has the format.

use std::fmt;
use std::path::{Path, PathBuf};

use pellucid_learned::LearnedRule;
use pellucid_syntax::{SourceFile, relative_path};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const FOLDER: &str = ".pellucid/models";
const MAGIC: &str = "// pellucid-model ";
const VERSION: u32 = 1;
const UNSAFE_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'@').remove(b'/');

/// A function, by where it is found: `Math.max`, `lodash#chunk` or `./lib/list.js#each`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    /// A specifier. `None` for the global object.
    pub module: Option<String>,
    pub path: Vec<String>,
}

impl Subject {
    pub fn parse(text: &str) -> Subject {
        let (module, path) = text.rsplit_once('#').map_or((None, text), |(module, path)| (Some(module), path));
        let path = path.split('.').filter(|name| !name.is_empty()).map(str::to_owned).collect();
        Subject { module: module.map(str::to_owned), path }
    }

    /// The path of its module, unless that is a package.
    pub fn file(&self) -> Option<&str> {
        self.module.as_deref().filter(|module| is_path(module))
    }
}

pub(crate) fn is_path(specifier: &str) -> bool {
    specifier.starts_with('.') || Path::new(specifier).is_absolute()
}

impl fmt::Display for Subject {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.module.iter().try_for_each(|module| write!(out, "{module}#"))?;
        out.write_str(&self.path.join("."))
    }
}

#[derive(Debug)]
pub struct BadModel {
    pub path: PathBuf,
    pub cause: String,
}

pub(crate) struct Saved {
    pub subject: Subject,
    pub source: SourceFile,
}

/// The paths in its models are relative to `root`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct ModelsFolder {
    pub root: PathBuf,
    pub folder: PathBuf,
}

impl ModelsFolder {
    /// The nearest one at or above `place`. If there is none, where one belongs: beside the nearest package.json.
    pub fn of(place: &Path) -> ModelsFolder {
        let nearest = |name: &str| place.ancestors().find(|folder| folder.join(name).exists());
        let root = nearest(FOLDER).or_else(|| nearest("package.json")).unwrap_or(place);
        ModelsFolder { root: root.to_owned(), folder: root.join(FOLDER) }
    }

    /// The subject as this folder's files name it.
    pub fn localize(&self, subject: &Subject, working_dir: &Path) -> Subject {
        let local = subject.file().map(|file| {
            let file = working_dir.join(file);
            let relative = relative_path(&file.canonicalize().unwrap_or(file), &self.root);
            if relative.starts_with("../") { relative } else { format!("./{relative}") }
        });
        Subject { module: local.or_else(|| subject.module.clone()), path: subject.path.clone() }
    }

    pub fn path_for(&self, local: &Subject, extension: &str) -> PathBuf {
        let name = local.to_string().trim_start_matches("./").replace('#', "@");
        let name = utf8_percent_encode(&name, UNSAFE_IN_NAMES).to_string().replace('/', "+");
        self.folder.join(format!("{name}.{extension}"))
    }

    pub fn header(local: &Subject) -> String {
        format!("{MAGIC}{VERSION} {local}\n")
    }

    /// Of two for one function the later counts, so the rules come first.
    pub(crate) fn read(&self) -> Result<Vec<Saved>, BadModel> {
        let folder = self.folder.clone();
        if !folder.exists() {
            return Ok(Vec::new());
        }
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries.map_err(|cause| BadModel { path: folder, cause: cause.to_string() })?;
        paths.retain(|path| is_rule(path) || path.extension().is_some_and(|extension| extension == "js"));
        paths.sort_by_key(|path| (!is_rule(path), path.clone()));
        paths.into_iter().map(|path| read_model(&path).map_err(|cause| BadModel { path, cause })).collect()
    }
}

fn is_rule(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rule")
}

fn read_model(path: &Path) -> Result<Saved, String> {
    let source = pellucid_workspace::read_source(path).map_err(|cause| cause.to_string())?;
    if is_rule(path) {
        let learned: LearnedRule = source.text().parse()?;
        return Ok(Saved {
            subject: Subject::parse(&learned.api),
            source: SourceFile::new(path.with_extension("js"), crate::rules::model_text(&learned)),
        });
    }
    let header = source.slice(source.line_span(1)).strip_prefix(MAGIC).and_then(|rest| rest.trim().split_once(' '));
    match header {
        Some((version, subject)) if version.parse() == Ok(VERSION) => Ok(Saved {
            subject: Subject::parse(subject.trim()),
            source: SourceFile::new(path, source.text().to_owned()),
        }),
        Some((version, _)) => Err(format!("its format has version {version}, and this Pellucid reads only {VERSION}")),
        None => Err(format!("a model starts with the line `{MAGIC}{VERSION} TARGET`")),
    }
}
