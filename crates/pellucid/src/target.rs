//! The function that a command line names.

use std::path::{Path, PathBuf};

use pellucid_models::{Subject, library_of};
use pellucid_sample::Library;
use pellucid_workspace::{RequestKind, Resolution, Resolver};

use crate::error::Error;
use crate::input::Input;

/// Resolves a subject as `require` in the working folder would. A file needs no `./`, and no `#` if it exports just the
/// function.
pub fn subject(text: &str) -> Subject {
    let mut subject = Subject::parse(&if Path::new(text).is_file() { format!("{text}#") } else { text.to_owned() });
    if let Some(file) = subject.module.as_ref().filter(|file| subject.file().is_none() && Path::new(file).is_file()) {
        subject.module = Some(format!("./{file}"));
    }
    subject
}

pub fn file_of(module: &str, folder: &Path) -> Result<PathBuf, String> {
    match [RequestKind::Require, RequestKind::Import]
        .map(|kind| Resolver::default().resolve(&folder.join("index.js"), module, kind))
    {
        [Resolution::File { path, .. }, _] | [_, Resolution::File { path, .. }] => Ok(path),
        [Resolution::Missing(cause), _] => Err(cause),
        _ => Err("it is no JavaScript".to_owned()),
    }
}

/// The file and all that it loads, for the sandbox.
pub fn library(file: &Path) -> Result<Library, Error> {
    let project = Input::load_files(vec![file.into()])?;
    let program = &project.program;
    if let Some((module, error)) =
        program.modules.iter_enumerated().find_map(|(id, module)| Some((id, module.syntax_error.as_ref()?)))
    {
        let at = project.places().address(pellucid_ir::Location { module, span: error.span });
        return Err(Error::Usage(format!("{at}: {}", error.message)));
    }
    let library = library_of(program, pellucid_ir::ModuleId::new(0), usize::MAX);
    Ok(library
        .ok_or_else(|| Error::Usage(format!("{}: the sandbox cannot load it; try --engine node", file.display())))?
        .0)
}
