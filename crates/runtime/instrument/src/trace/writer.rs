//! Streams a trace to a file.

use std::io::{self, Write};

use super::frame::{Frame, SIGNATURE, VERSION};
use super::{Chunk, Ending, Header, Script};

/// Smaller chunks are joined up to this size, since they compress badly.
const CHUNK_BYTES: usize = 128 * 1024;

/// The program must go on when the disk is full, so the first error waits for [`Writer::finish`].
pub struct Writer {
    out: Box<dyn Write + Send>,
    error: Option<io::Error>,
    waiting: Vec<Chunk>,
    waiting_bytes: usize,
    next_base: u32,
}

impl Writer {
    pub fn new(mut out: Box<dyn Write + Send>, header: Header) -> Writer {
        let error = out.write_all(&[&SIGNATURE[..], &VERSION.to_le_bytes()].concat()).err();
        let mut writer = Writer { out, error, waiting: Vec::new(), waiting_bytes: 0, next_base: 0 };
        writer.write(&Frame::Header(header));
        writer
    }

    fn write(&mut self, frame: &Frame) {
        self.error = self.error.take().or_else(|| frame.write(&mut self.out).err());
    }

    /// The base of a script of this size. `None` once the places no longer fit into a small integer of the engine.
    pub fn reserve(&mut self, size: usize) -> Option<u32> {
        let end = u32::try_from(self.next_base as usize + size + 1).ok().filter(|&end| end < 1 << 30)?;
        Some(std::mem::replace(&mut self.next_base, end))
    }

    pub fn add_script(&mut self, script: Script) {
        self.write(&Frame::Script(script));
    }

    pub fn add_chunk(&mut self, chunk: Chunk) {
        self.waiting_bytes += chunk.entries.len();
        self.waiting.push(chunk);
        if self.waiting_bytes >= CHUNK_BYTES {
            self.write_waiting();
        }
    }

    fn write_waiting(&mut self) {
        if std::mem::take(&mut self.waiting_bytes) > 0 {
            self.write(&Frame::Chunk(Chunk::joined(&self.waiting)));
        }
        self.waiting.clear();
    }

    pub fn finish(&mut self, ending: Ending) -> io::Result<()> {
        self.write_waiting();
        self.write(&Frame::End(ending));
        let outcome = self.error.take().map_or_else(|| self.out.flush(), Err);
        // A late script must not land behind the end.
        self.out = Box::new(io::sink());
        outcome
    }
}
