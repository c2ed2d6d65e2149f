//! Stacks deep enough for any file. They are address space only, until a deep file touches them.

use std::cell::Cell;
use std::{panic, thread};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::{LimitError, MAX_CONSTANT_BYTES};

/// One byte, such as `(` or `!`, can open a level. This covers a level of the parser or of a later pass.
const STACK_PER_BYTE: usize = if cfg!(debug_assertions) { 16 << 10 } else { 4 << 10 };
const BASE_STACK: usize = 8 << 20;
/// This is enough for the deepest tree that the limits allow.
const WORKER_STACK: usize = if cfg!(debug_assertions) { 1 << 30 } else { 256 << 20 };
/// More threads would only wait for the disk.
const MAX_WORKERS: usize = 16;

thread_local! {
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Threads on which [`with_tree`](crate::with_tree) parses all but large files in place.
pub fn thread_pool() -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new()
        .num_threads(thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS))
        .stack_size(WORKER_STACK)
        .start_handler(|_| IS_WORKER.set(true))
        .build()
}

/// Runs `work` on a stack that no text of this length can overflow. If the system does not grant that
/// much, a smaller one must do, which is still in the order of its memory.
pub(crate) fn with_stack_for<T: Send>(text: &str, work: impl FnOnce() -> T + Send) -> Result<T, LimitError> {
    let mut size = (text.len() + MAX_CONSTANT_BYTES).saturating_mul(STACK_PER_BYTE).saturating_add(BASE_STACK);
    let mut work = Some(work);
    let mut run = || work.take().map(|work| work());
    while size > WORKER_STACK {
        if let Some(result) = on_new_thread(size, &mut run) {
            return Ok(result);
        }
        size = WORKER_STACK.max(size / 4);
    }
    if IS_WORKER.get() { run() } else { on_new_thread(size, run) }.ok_or(LimitError::Stack)
}

/// `None`, without calling `run`, if the thread cannot be started.
fn on_new_thread<T: Send>(stack_size: usize, run: impl FnOnce() -> Option<T> + Send) -> Option<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(stack_size).spawn_scoped(scope, run).ok()?;
        thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}
