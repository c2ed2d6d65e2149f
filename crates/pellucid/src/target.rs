//! The function that a command line names, for the commands that run it under Node.

use std::path::Path;

use pellucid_models::Subject;

/// As `require` in the working folder would take it, but a file needs no `./`, nor `#` if it exports just the function.
pub fn subject(text: &str) -> Subject {
    let mut subject = Subject::parse(&if Path::new(text).is_file() { format!("{text}#") } else { text.to_owned() });
    if let Some(file) = subject.module.as_ref().filter(|file| subject.file().is_none() && Path::new(file).is_file()) {
        subject.module = Some(format!("./{file}"));
    }
    subject
}
