//! Acts when one piece of work takes too long.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(100);

/// When the current work has begun.
pub struct Watchdog(Arc<Mutex<Option<Instant>>>);

impl Watchdog {
    pub fn new(limit: Duration, act: impl FnOnce() + Send + 'static) -> Watchdog {
        let start: Arc<Mutex<Option<Instant>>> = Arc::default();
        let watched = Arc::downgrade(&start);
        std::thread::spawn(move || {
            while let Some(start) = watched.upgrade().map(|start| *start.lock().unwrap_or_else(PoisonError::into_inner))
            {
                if start.is_some_and(|start| start.elapsed() > limit) {
                    return act();
                }
                std::thread::sleep(PERIOD);
            }
        });
        Watchdog(start)
    }

    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
        let outcome = work();
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
        outcome
    }
}
