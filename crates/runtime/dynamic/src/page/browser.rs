//! Chromium, with a profile of its own. What the page logs goes to our stdout.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use crate::LaunchError;

const NAMES: [&str; 5] = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"];
const FLAGS: [&str; 7] = [
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--enable-logging=stderr",
];

pub(super) struct Browser {
    child: Child,
    /// The last line that it has written about itself.
    last_words: Arc<Mutex<String>>,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start(url: &str, is_headless: bool) -> Result<Browser, LaunchError> {
        let profile = tempfile::Builder::new().prefix("pellucid-").tempdir().map_err(LaunchError::Runtime)?;
        let spawn = |name| {
            let mut command = Command::new(name);
            command.args(FLAGS).arg(format!("--user-data-dir={}", profile.path().display()));
            if is_headless {
                command.args(["--headless", "--disable-gpu"]);
            }
            #[cfg(unix)]
            {
                // As root, Chromium does not start with its sandbox.
                command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
                std::os::unix::process::CommandExt::process_group(&mut command, 0);
            }
            command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()
        };
        let is_missing =
            |outcome: &io::Result<Child>| outcome.as_ref().is_err_and(|cause| cause.kind() == ErrorKind::NotFound);
        let found = NAMES.into_iter().map(spawn).find(|outcome| !is_missing(outcome)).ok_or(LaunchError::NoBrowser)?;
        let mut child = found.map_err(|cause| LaunchError::NoPage(cause.to_string()))?;
        let last_words = Arc::<Mutex<String>>::default();
        if let Some(log) = child.stderr.take() {
            let last_words = last_words.clone();
            std::thread::spawn(move || relay(BufReader::new(log), &last_words));
        }
        Ok(Browser { child, last_words, _profile: profile })
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    pub fn last_words(&self) -> String {
        self.last_words.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// A message of the console is logged as `[...:CONSOLE:7] "text", source: URL (7)`, and its text may have several
/// lines.
fn relay(log: impl BufRead, last_words: &Mutex<String>) {
    let mut is_in_message = false;
    for line in log.lines().map_while(Result::ok) {
        let start = line.split_once("] \"").filter(|(head, _)| !is_in_message && head.contains(":CONSOLE"));
        let Some(text) = start.map(|(_, text)| text).or(is_in_message.then_some(&line)) else {
            *last_words.lock().unwrap_or_else(PoisonError::into_inner) = line;
            continue;
        };
        let end = text.rsplit_once("\", source: ");
        is_in_message = end.is_none();
        _ = writeln!(io::stdout(), "{}", end.map_or(text, |(text, _)| text));
    }
}
