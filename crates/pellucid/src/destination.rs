//! Where results go: to stdout, or whole to a file.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::console;
use crate::error::{Error, on_file};

#[derive(clap::Args)]
pub struct Destination {
    /// Write the results here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    /// So that a long run is not for nothing.
    pub fn check(&self) -> Result<(), Error> {
        self.output.iter().try_for_each(|path| on_file(path, beside(path)).map(drop))
    }

    /// For text without colours, which must come out as it is.
    pub fn write_plain(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        match &self.output {
            Some(path) => write_file(path, |out| write(out)),
            None => console::print(write),
        }
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        match &self.output {
            Some(path) => write_file(path, |out| write(&mut anstream::StripStream::new(out as &mut dyn Write))),
            None => console::print_styled(write),
        }
    }
}

/// A reader sees the old file or the whole new one.
pub fn write_file(path: &Path, write: impl FnOnce(&mut (dyn Write + 'static)) -> io::Result<()>) -> Result<(), Error> {
    let attempt = || {
        let mut out = BufWriter::new(beside(path)?);
        write(&mut out)?;
        out.into_inner()?.persist(path)?;
        Ok(())
    };
    on_file(path, attempt())
}

pub fn write_file_and_folder(path: &Path, text: &str) -> Result<(), Error> {
    path.parent().into_iter().try_for_each(|folder| on_file(folder, std::fs::create_dir_all(folder)))?;
    write_file(path, |out| out.write_all(text.as_bytes()))
}

/// A temporary file that can take the place of `path`.
pub fn beside(path: &Path) -> io::Result<NamedTempFile> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    // Unlike the default, this gives the permissions of any new file.
    tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))
}
