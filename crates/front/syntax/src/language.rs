//! What the name of a file says about its contents.

use std::ffi::OsStr;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModuleFormat {
    CommonJs,
    Esm,
    Json,
    /// A classic script of a page, whose top-level declarations are globals.
    Script,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// JavaScript is parsed with JSX, which changes the meaning of no plain program.
    JavaScript,
    /// TypeScript is parsed without JSX, because `<T>x` is a cast.
    TypeScript,
    Tsx,
    Json,
}

impl Language {
    /// `None` if the extension is not one that we know.
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension().map_or(Some("js"), OsStr::to_str)? {
            "js" | "cjs" | "mjs" | "jsx" => Some(Language::JavaScript),
            "ts" | "cts" | "mts" => Some(Language::TypeScript),
            "tsx" => Some(Language::Tsx),
            "json" => Some(Language::Json),
            _ => None,
        }
    }

    pub fn has_types(self) -> bool {
        matches!(self, Language::TypeScript | Language::Tsx)
    }

    pub(crate) fn has_jsx(self) -> bool {
        matches!(self, Language::JavaScript | Language::Tsx)
    }
}

/// Whether a file is named like `x.d.ts`, `x.d.mts` or `x.d.css.ts`, and so holds types and no code.
pub fn is_declaration(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Language::of(path) == Some(Language::TypeScript) && name.contains(".d.")
}

/// Whether a file holds JavaScript or TypeScript, as far as its name tells.
pub fn is_code(path: &Path) -> bool {
    Language::of(path).is_some_and(|language| language != Language::Json) && !is_declaration(path)
}
