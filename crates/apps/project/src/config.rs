//! pellucid.toml. docs/manual/ci.md has the format.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pellucid_diagnostics::Severity;
use pellucid_ir::Host;
use pellucid_syntax::{SourceFile, relative_path};
use pellucid_workspace::Globs;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::error::{Error, no_such, read};

const VERSION: u32 = 1;
const KEYS: [&str; 9] = ["version", "entries", "ignore", "opaque", "host", "globals", "models", "rules", "severity"];

/// The settings of a project. All of its paths are absolute.
#[derive(Clone, Default)]
pub struct Config {
    pub(crate) folder: PathBuf,
    pub(crate) entries: Vec<PathBuf>,
    pub(crate) ignore: Globs,
    pub(crate) opaque: Globs,
    pub(crate) host: Option<Host>,
    pub(crate) globals: Vec<String>,
    pub(crate) models: Vec<PathBuf>,
    pub(crate) rules: Vec<PathBuf>,
    pub(crate) severities: BTreeMap<String, Setting>,
}

#[derive(Clone)]
pub(crate) struct Setting {
    /// A rule that has no severity is turned off.
    pub severity: Option<Severity>,
    /// Where the setting stands, for a later error. Only the rule files can tell whether there is such a rule.
    pub address: String,
}

type Text = Spanned<String>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Written {
    entries: Vec<Text>,
    ignore: Vec<Text>,
    opaque: Vec<Text>,
    host: Option<Text>,
    globals: Vec<String>,
    models: Vec<Text>,
    rules: Vec<Text>,
    severity: BTreeMap<String, Text>,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<u32>>,
}

impl Config {
    pub const FILE: &str = "pellucid.toml";

    /// The nearest at or above the first of `paths`, or else `working_dir`. Without one, the defaults.
    pub fn find(paths: &[PathBuf], working_dir: &Path) -> Result<Config, Error> {
        let first = paths.first().and_then(|path| working_dir.join(path).canonicalize().ok());
        let folders = first.iter().flat_map(|path| path.ancestors()).chain(working_dir.ancestors());
        let file = folders.map(|folder| folder.join(Config::FILE)).find(|file| file.is_file());
        file.map_or(Ok(Config::default()), |file| Config::read(&file, working_dir))
    }

    fn read(path: &Path, working_dir: &Path) -> Result<Config, Error> {
        let source =
            SourceFile::new(relative_path(path, working_dir), read(path)?.replace("\r\n", "\n").replace('\r', "\n"));
        let file = File { source, folder: path.parent().unwrap_or(path) };
        if let Some(version) = file.parse::<Versioned>()?.version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("its format has version {version}, and this Pellucid reads only {VERSION}");
            return Err(file.error(version.span().start, cause));
        }
        for key in file.parse::<BTreeMap<Text, IgnoredAny>>()?.keys() {
            file.choose(key, "key", KEYS.map(|key| (key, ())))?;
        }
        let written: Written = file.parse()?;
        let setting = |(rule, level): (String, Text)| {
            let levels = [Severity::Error, Severity::Warning, Severity::Note].map(|it| (it.name(), Some(it)));
            let severity = file.choose(&level, "severity", [levels[0], levels[1], levels[2], ("off", None)])?;
            Ok((rule, Setting { severity, address: file.address(level.span().start) }))
        };
        let hosts = [("node", Host::Node), ("browser", Host::Browser)];
        Ok(Config {
            folder: file.folder.to_owned(),
            entries: file.paths(&written.entries)?,
            ignore: file.globs(&written.ignore)?,
            opaque: file.globs(&written.opaque)?,
            host: written.host.map(|name| file.choose(&name, "host", hosts)).transpose()?,
            globals: written.globals,
            models: file.paths(&written.models)?,
            rules: file.paths(&written.rules)?,
            severities: written.severity.into_iter().map(setting).collect::<Result<_, Error>>()?,
        })
    }
}

struct File<'f> {
    source: SourceFile,
    folder: &'f Path,
}

impl File<'_> {
    fn address(&self, offset: usize) -> String {
        format!("{}:{}", self.source.path().display(), self.source.position(offset as u32).line)
    }

    fn error(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", self.address(offset)))
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(self.source.text())
            .map_err(|cause| self.error(cause.span().map_or(0, |span| span.start), cause.message()))
    }

    fn choose<T: Copy, const N: usize>(&self, name: &Text, noun: &str, known: [(&str, T); N]) -> Result<T, Error> {
        let found = known.iter().find(|(known, _)| known == name.get_ref()).map(|&(_, value)| value);
        found.ok_or_else(|| self.error(name.span().start, no_such(noun, name.get_ref(), known.map(|(name, _)| name))))
    }

    fn paths(&self, paths: &[Text]) -> Result<Vec<PathBuf>, Error> {
        let find = |path: &Text| {
            let real = self.folder.join(path.get_ref()).canonicalize();
            real.map_err(|cause| self.error(path.span().start, format_args!("{path}: {cause}")))
        };
        paths.iter().map(find).collect()
    }

    fn globs(&self, globs: &[Text]) -> Result<Globs, Error> {
        let texts: Vec<String> = globs.iter().map(Text::to_string).collect();
        Globs::new(&texts, self.folder).map_err(|cause| self.error(globs[0].span().start, cause))
    }
}
