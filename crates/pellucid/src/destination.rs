//! Where results go: to stdout, or whole to a file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use pellucid_ir::Program;
use tempfile::NamedTempFile;

use crate::console;
use crate::error::{Error, on_file};

/// The files that say how to read a project.
const CONFIGURATIONS: [&str; 4] = ["package.json", "tsconfig.json", "jsconfig.json", "pellucid.toml"];

#[derive(clap::Args)]
pub struct Destination {
    /// Write the results here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    /// Fails early if the results cannot be written, so that a long run is not for nothing.
    pub fn check(&self) -> Result<(), Error> {
        self.output.as_deref().map_or(Ok(()), check_output)
    }

    /// Refuses to replace a file of the program, whatever its name is.
    pub fn spare(&self, program: &Program) -> Result<(), Error> {
        let Some(path) = &self.output else { return Ok(()) };
        let is_loaded = |real: PathBuf| program.modules.iter().any(|module| module.source.path() == real);
        if path.canonicalize().is_ok_and(is_loaded) { Err(refusal(path)) } else { Ok(()) }
    }

    /// Writes text without colours, which must come out as it is.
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

/// For results that are no code: fails if they cannot be written to `path`, or would replace a source there.
pub fn check_output(path: &Path) -> Result<(), Error> {
    if let Ok(real) = path.canonicalize()
        && fs::metadata(&real).is_ok_and(|file| file.is_file() && file.len() > 0)
        && (real.extension().is_some() && pellucid_syntax::is_code(&real)
            || CONFIGURATIONS.iter().any(|name| real.ends_with(name)))
    {
        return Err(refusal(path));
    }
    check_writable(path)
}

pub fn check_writable(path: &Path) -> Result<(), Error> {
    // The reader of a FIFO would take the closing of a trial for the end of the results.
    if is_stream(path) { Ok(()) } else { on_file(path, Output::open(path)).map(drop) }
}

fn refusal(path: &Path) -> Error {
    Error::Usage(format!("{} is a source file; name another file for the results", path.display()))
}

/// Writes to a path that the user has named: through a link, and into a FIFO or a device.
pub fn write_file(path: &Path, write: impl FnOnce(&mut (dyn Write + 'static)) -> io::Result<()>) -> Result<(), Error> {
    on_file(path, Output::open(path).and_then(|output| output.fill(write)))
}

/// Writes to a path that Pellucid has chosen. A link there is replaced, since it may lead to a source.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + 'static)) -> io::Result<()>,
) -> Result<(), Error> {
    on_file(path, Output::replacing(path.to_owned()).and_then(|output| output.fill(write)))
}

pub fn write_file_and_folder(path: &Path, text: &str) -> Result<(), Error> {
    if let Some(folder) = path.parent() {
        on_file(folder, fs::create_dir_all(folder))?;
    }
    replace_file(path, |out| out.write_all(text.as_bytes()))
}

/// A file that is being written.
pub enum Output {
    /// It takes the place of the path once it is whole, so a reader sees the old file or all of the new one.
    Replacement(NamedTempFile, PathBuf),
    Stream(File),
}

impl Output {
    pub fn open(path: &Path) -> io::Result<Output> {
        if is_stream(path) {
            return File::options().append(true).open(path).map(Output::Stream);
        }
        Output::replacing(links_from(path).last().unwrap_or_default())
    }

    fn replacing(path: PathBuf) -> io::Result<Output> {
        let old = match fs::metadata(&path) {
            Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            old => old.ok(),
        };
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        // Unlike the default, this gives the permissions of any new file.
        let file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Output::Replacement(file, path))
    }

    pub fn writer(&self) -> io::Result<BufWriter<File>> {
        let file = match self {
            Output::Replacement(file, _) => file.as_file(),
            Output::Stream(file) => file,
        };
        file.try_clone().map(BufWriter::new)
    }

    /// Its writers must have been flushed.
    pub fn finish(self) -> io::Result<()> {
        if let Output::Replacement(file, path) = self {
            file.persist(path)?;
        }
        Ok(())
    }

    fn fill(self, write: impl FnOnce(&mut (dyn Write + 'static)) -> io::Result<()>) -> io::Result<()> {
        let mut out = self.writer()?;
        write(&mut out)?;
        out.into_inner()?;
        self.finish()
    }
}

/// Whether it is a FIFO, a device, or a descriptor such as `/dev/stdout`, whose file another process has opened.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = |link: PathBuf| link.starts_with("/dev/fd") || link.starts_with("/proc/self/fd");
    fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir()) || links_from(path).any(is_descriptor)
}

/// The path, and then the target of each link in turn. The last need not exist.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    /// The system gives up there too, and reports a loop.
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS)
}
