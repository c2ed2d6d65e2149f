//! Records a page in Chromium.

mod browser;
mod server;

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use pellucid_instrument::{Patterns, Recording};

use self::browser::Browser;
use self::server::Server;
use crate::LaunchError;

const TO_START: Duration = Duration::from_secs(60);
/// With no window and no duration, the recording ends when no instrumented code has run for this long.
const QUIET: Duration = Duration::from_secs(2);
const LONGEST_UNSEEN: Duration = Duration::from_secs(30);

pub struct Page {
    /// The path is absolute and free of links.
    pub file: PathBuf,
    pub patterns: Patterns,
    pub is_headless: bool,
    pub duration: Option<Duration>,
}

impl Page {
    /// Records until the page is left, its time is over, or we are interrupted. `remark` gets what the user should
    /// know.
    pub fn record(&self, recording: &Recording, remark: fn(&str)) -> Result<(), LaunchError> {
        let mut server = Server::start(self, recording, remark).map_err(LaunchError::Server)?;
        let interrupted = crate::node::interruption().map_err(LaunchError::Server)?;
        let mut browser = Browser::start(&server.first_url(), self.is_headless)?;
        let launched = Instant::now();
        loop {
            let was_busy = server.serve_for(Duration::from_millis(50)).map_err(LaunchError::Server)?;
            let has_ended = server.is_left || interrupted.load(Ordering::Relaxed) || !was_busy && browser.has_ended();
            let Some(loaded) = server.loaded else {
                if has_ended || launched.elapsed() > TO_START {
                    return Err(LaunchError::NoPage(browser.last_words()));
                }
                continue;
            };
            let is_over = match self.duration {
                Some(duration) => loaded.elapsed() > duration,
                None => self.is_headless && (server.active.elapsed() > QUIET || loaded.elapsed() > LONGEST_UNSEEN),
            };
            if has_ended || is_over {
                return Ok(());
            }
        }
    }
}
