//! Opens a trace, and checks all of it.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use super::frame::{Frame, SIGNATURE, VERSION, read_u32};
use super::{Chunk, Ending, Header, Script};

#[derive(Debug, thiserror::Error)]
pub enum TraceError {
    #[error("it is not a Pellucid trace")]
    Foreign,
    #[error("it is a trace of format {0}, and this Pellucid reads format {VERSION}; update Pellucid")]
    Version(u32),
    #[error("the trace is cut short; copy it again, or record it again")]
    Cut,
    #[error("the trace is damaged; copy it again, or record it again")]
    Damaged,
    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for TraceError {
    fn from(error: io::Error) -> TraceError {
        match error.kind() {
            ErrorKind::UnexpectedEof => TraceError::Cut,
            ErrorKind::InvalidData => TraceError::Damaged,
            _ => TraceError::Io(error),
        }
    }
}

/// An open trace. The reader keeps in memory only where each frame starts.
pub struct Reader {
    file: BufReader<File>,
    pub header: Header,
    pub ending: Ending,
    scripts: Vec<ScriptFrame>,
    /// Each with the last id that it has seen.
    pub(super) chunks: Vec<(u64, u64)>,
}

struct ScriptFrame {
    sid: u32,
    base: u32,
    start: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Reader, TraceError> {
        // Opening a FIFO would block.
        if !path.metadata()?.is_file() {
            return Err(TraceError::Foreign);
        }
        let mut file = BufReader::new(File::open(path)?);
        let mut signature = Vec::new();
        file.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut signature)?;
        if signature.is_empty() || !SIGNATURE.starts_with(&signature) {
            return Err(TraceError::Foreign);
        }
        match read_u32(&mut file)? {
            VERSION => {}
            other => return Err(TraceError::Version(other)),
        }
        let Frame::Header(header) = Frame::read(&mut file)? else { return Err(TraceError::Damaged) };
        let (mut scripts, mut chunks) = (Vec::new(), Vec::new());
        loop {
            let start = file.stream_position()?;
            match Frame::read(&mut file)? {
                Frame::Script(Script { sid, base, .. }) => scripts.push(ScriptFrame { sid, base, start }),
                Frame::Chunk(chunk) => chunks.push((start, chunk.last_id)),
                Frame::End(ending) if file.read(&mut [0])? == 0 => {
                    scripts.sort_by_key(|script: &ScriptFrame| script.sid);
                    return Ok(Reader { file, header, ending, scripts, chunks });
                }
                Frame::Header(_) | Frame::End(_) => return Err(TraceError::Damaged),
            }
        }
    }

    fn frame_at(&mut self, start: u64) -> Result<Frame, TraceError> {
        self.file.seek(SeekFrom::Start(start))?;
        Ok(Frame::read(&mut self.file)?)
    }

    pub(super) fn chunk(&mut self, index: usize) -> Result<Chunk, TraceError> {
        let Frame::Chunk(chunk) = self.frame_at(self.chunks[index].0)? else { return Err(TraceError::Damaged) };
        Ok(chunk)
    }

    pub fn sids(&self) -> Vec<u32> {
        self.scripts.iter().map(|script| script.sid).collect()
    }

    pub fn script(&mut self, sid: u32) -> Result<Script, TraceError> {
        let index = self.scripts.binary_search_by_key(&sid, |script| script.sid).map_err(|_| TraceError::Damaged)?;
        let Frame::Script(script) = self.frame_at(self.scripts[index].start)? else { return Err(TraceError::Damaged) };
        Ok(script)
    }

    /// The offset of a place, and the script that it lies in.
    pub fn locate(&mut self, place: u32) -> Option<(u32, Script)> {
        let sid = self.scripts.iter().filter(|script| script.base <= place).max_by_key(|script| script.base)?.sid;
        let script = self.script(sid).ok()?;
        Some((place - script.base, script))
    }
}
