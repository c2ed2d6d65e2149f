//! Results go to stdout; remarks and progress go to stderr.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::error::Error;

/// A reader that has closed the pipe has all that it wants, so that is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Output(error)),
        _ => Ok(()),
    }
}

/// Like [`print`], for text with colours, which only a terminal gets.
pub fn print_styled(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut text = anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&io::stdout()));
    write(&mut text).map_err(Error::Output)?;
    print(|out| out.write_all(&text.into_inner()))
}

pub fn remark(text: impl Display) {
    // There is nowhere to report that stderr is closed.
    _ = writeln!(io::stderr(), "{}", pellucid_syntax::printable(&text.to_string()));
}

pub fn complain(error: &Error) {
    match error {
        Error::Project(pellucid_project::Error::Styled(text)) => _ = anstream::stderr().write_all(text),
        _ => remark(format_args!("error: {error}")),
    }
}

/// Shows `activity` on a terminal if `work` takes more than a second.
pub fn with_progress<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    with_status(|| activity.to_owned(), work)
}

/// Like [`with_progress`], with a text that changes.
pub fn with_status<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            if finished.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                let spinner = ProgressBar::new_spinner();
                while finished.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                    spinner.set_message(status());
                    spinner.tick();
                }
                spinner.finish_and_clear();
            }
        });
        work()
    })
}

/// A number with its noun, as in "1 file" and "2 files".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
