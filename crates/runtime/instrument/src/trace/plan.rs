//! Which objects a replay has to keep, and for how long.
//!
//! One pass from the end finds each object's last mention. It holds only the ids that have been made and are still to
//! be mentioned, and the recorded program held those objects too. The rest waits in a temporary file.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::{Reader, TraceError};

pub struct Plan {
    spool: File,
    /// Where the spool has what is still to be given out, the last first.
    pieces: Vec<Range<u64>>,
    mentioned: Vec<Range<u64>>,
    given: usize,
}

impl Plan {
    pub fn new(trace: &mut Reader) -> Result<Plan, TraceError> {
        let mut plan = Plan { spool: tempfile::tempfile()?, pieces: Vec::new(), mentioned: Vec::new(), given: 0 };
        let mut awaited = BTreeSet::new();
        for index in (0..trace.chunks.len()).rev() {
            let references: Vec<u64> = trace.chunk(index)?.references().collect();
            let mut is_last: Vec<u8> = references.iter().rev().map(|&id| awaited.insert(id).into()).collect();
            is_last.reverse();
            let marks = plan.put(&zstd::bulk::compress(&is_last, 1)?)?;
            plan.pieces.push(marks);
            let first_id = index.checked_sub(1).map_or(0, |before| trace.chunks[before].1.saturating_add(1));
            let made: Vec<u8> =
                awaited.split_off(&first_id).into_iter().flat_map(|id| (id as f64).to_le_bytes()).collect();
            if !made.is_empty() {
                let made = plan.put(&zstd::bulk::compress(&made, 1)?)?;
                plan.mentioned.push(made);
            }
        }
        Ok(plan)
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<Range<u64>> {
        let start = self.spool.stream_position()?;
        self.spool.write_all(bytes)?;
        Ok(start..start + bytes.len() as u64)
    }

    fn get(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        self.spool.seek(SeekFrom::Start(range.start))?;
        zstd::decode_all((&self.spool).take(range.end - range.start))
    }

    /// The next chunk as a piece, in which the last mention of an id is negative. Empty at the end.
    pub fn next_piece(&mut self, trace: &mut Reader) -> Result<Vec<u8>, TraceError> {
        let Some(marks) = self.pieces.pop() else { return Ok(Vec::new()) };
        let (chunk, is_last) = (trace.chunk(self.given)?, self.get(marks)?);
        self.given += 1;
        let signed =
            chunk.references().zip(is_last).map(|(id, is_last)| if is_last == 0 { id as f64 } else { -(id as f64) });
        Ok(chunk.piece(&signed.collect::<Vec<_>>()))
    }

    /// The next ids that are ever mentioned, in order, as 64-bit floats. Empty at the end.
    pub fn next_mentioned(&mut self) -> Result<Vec<u8>, TraceError> {
        Ok(self.mentioned.pop().map(|range| self.get(range)).transpose()?.unwrap_or_default())
    }
}
