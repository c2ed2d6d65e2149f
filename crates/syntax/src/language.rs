//! What the name of a file says about its contents.

use std::ffi::OsStr;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModuleFormat {
    CommonJs,
    Esm,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// With JSX, which changes the meaning of no plain program.
    JavaScript,
    /// Without JSX, because `<T>x` is a cast.
    TypeScript,
    Tsx,
    Json,
}

impl Language {
    /// `None` if the extension is not one that we know.
    pub(crate) fn of(path: &Path) -> Option<Language> {
        match path.extension().map_or(Some("js"), OsStr::to_str)? {
            "js" | "cjs" | "mjs" | "jsx" => Some(Language::JavaScript),
            "ts" | "cts" | "mts" => Some(Language::TypeScript),
            "tsx" => Some(Language::Tsx),
            "json" => Some(Language::Json),
            _ => None,
        }
    }

    pub(crate) fn has_types(self) -> bool {
        matches!(self, Language::TypeScript | Language::Tsx)
    }

    pub(crate) fn has_jsx(self) -> bool {
        matches!(self, Language::JavaScript | Language::Tsx)
    }
}
