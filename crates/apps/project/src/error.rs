//! Why a project cannot be analyzed.

use std::path::Path;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Load(#[from] pellucid_workspace::LoadError),
    #[error("{0}")]
    Input(String),
    /// A message with excerpts of source and colours, ready for a terminal.
    #[error("{}", anstream::adapter::strip_str(&String::from_utf8_lossy(.0)))]
    Styled(Vec<u8>),
}

impl Error {
    pub(crate) fn in_file(path: &Path, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", path.display()))
    }
}

pub(crate) fn read(path: &Path) -> Result<String, Error> {
    std::fs::read(path).map(pellucid_workspace::decode).map_err(|cause| Error::in_file(path, cause))
}

/// A message such as "there is no key `hots`; did you mean `host`?".
pub(crate) fn no_such<'k>(noun: &str, name: &str, known: impl IntoIterator<Item = &'k str> + Clone) -> String {
    let extends = |known: &&str| {
        name.len() > 3
            && (known.starts_with(&name[..name.floor_char_boundary(name.len() - 1)]) || name.starts_with(known))
    };
    match pellucid_checks::nearest(name, known.clone()).or_else(|| known.clone().into_iter().find(extends)) {
        Some(meant) => format!("there is no {noun} `{name}`; did you mean `{meant}`?"),
        None => format!("there is no {noun} `{name}`; there are {}", Vec::from_iter(known).join(", ")),
    }
}
