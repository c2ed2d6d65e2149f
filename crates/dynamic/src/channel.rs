//! A socket that Node inherits, over which it has its files instrumented. Starting a process for each
//! file, as the runtime does where there is no channel, takes ten times as long.

use std::io;

/// Node's end. Ours is served until both Node and this have closed theirs.
pub(crate) struct Channel(#[cfg(unix)] std::os::unix::net::UnixStream);

#[cfg(unix)]
impl Channel {
    pub fn open() -> io::Result<Channel> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        rustix::io::fcntl_setfd(&theirs, rustix::io::FdFlags::empty())?;
        // An error means that Node has gone.
        std::thread::Builder::new().spawn(move || pellucid_instrument::serve(io::BufReader::new(&ours), &ours))?;
        Ok(Channel(theirs))
    }

    pub fn descriptor(&self) -> Option<i32> {
        Some(std::os::fd::AsRawFd::as_raw_fd(&self.0))
    }
}

#[cfg(not(unix))]
impl Channel {
    pub fn open() -> io::Result<Channel> {
        Ok(Channel())
    }

    pub fn descriptor(&self) -> Option<i32> {
        None
    }
}
