//! Ends work that nobody waits for any more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Once this is cancelled, the loader and the engines unwind. The caller that cancels must catch the unwinding.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) {
        if self.is_cancelled() {
            // Unlike a panic, this prints nothing.
            std::panic::resume_unwind(Box::new(()));
        }
    }
}
