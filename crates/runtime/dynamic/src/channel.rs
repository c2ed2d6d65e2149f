//! A socket that Node inherits. Starting a process for each file to instrument, as the runtime does where there
//! is no channel, takes ten times as long.

use std::io::{self, BufRead, Write};
use std::thread::JoinHandle;

/// Node's end, and the thread that serves ours.
pub(crate) struct Channel<T> {
    #[cfg(unix)]
    theirs: std::os::unix::net::UnixStream,
    server: Option<JoinHandle<T>>,
}

#[cfg(unix)]
impl<T: Send + 'static> Channel<T> {
    pub fn open(serve: impl FnOnce(&mut dyn BufRead, &mut dyn Write) -> T + Send + 'static) -> io::Result<Channel<T>> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        rustix::io::fcntl_setfd(&theirs, rustix::io::FdFlags::empty())?;
        let server = std::thread::Builder::new().spawn(move || serve(&mut io::BufReader::new(&ours), &mut &ours))?;
        Ok(Channel { theirs, server: Some(server) })
    }

    pub fn descriptor(&self) -> Option<i32> {
        Some(std::os::fd::AsRawFd::as_raw_fd(&self.theirs))
    }

    /// Lets the server read what is left, although a child of the program may still hold the socket.
    pub fn close(self) -> Option<T> {
        _ = self.theirs.shutdown(std::net::Shutdown::Both);
        self.server?.join().ok()
    }
}

#[cfg(not(unix))]
impl<T> Channel<T> {
    pub fn open(_: impl FnOnce(&mut dyn BufRead, &mut dyn Write) -> T) -> io::Result<Channel<T>> {
        Ok(Channel { server: None })
    }

    pub fn descriptor(&self) -> Option<i32> {
        None
    }

    pub fn close(self) -> Option<T> {
        self.server?.join().ok()
    }
}
