//! Whole entries, and the form in which they travel to and from the runtime.
//!
//! That form is a *piece*: the number of bytes, the number of references, the last id and the references, each as a
//! 64-bit float, and then the bytes, padded to a multiple of eight.

use std::io::{self, Read};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chunk {
    /// The id of the newest object at the time when the last entry was written.
    pub(super) last_id: u64,
    /// The ids that the entries mention, in order, each as its difference from the one before.
    steps: Vec<i64>,
    pub(super) entries: Vec<u8>,
}

impl Chunk {
    pub fn new(last_id: u64, references: impl IntoIterator<Item = u64>, entries: Vec<u8>) -> Chunk {
        let mut previous = 0;
        let steps = references.into_iter().map(|id| id.wrapping_sub(std::mem::replace(&mut previous, id)) as i64);
        Chunk { last_id, steps: steps.collect(), entries }
    }

    pub(super) fn references(&self) -> impl Iterator<Item = u64> {
        self.steps.iter().scan(0, |id: &mut u64, &step| {
            *id = id.wrapping_add_signed(step);
            Some(*id)
        })
    }

    pub(super) fn joined(parts: &[Chunk]) -> Chunk {
        let entries = parts.iter().map(|part| &part.entries[..]).collect::<Vec<_>>().concat();
        Chunk::new(parts.last().map_or(0, |last| last.last_id), parts.iter().flat_map(Chunk::references), entries)
    }

    pub fn read_piece(input: &mut impl Read) -> io::Result<Chunk> {
        let mut number = || {
            let mut bytes = [0; 8];
            input.read_exact(&mut bytes).map(|()| f64::from_le_bytes(bytes) as u64)
        };
        let (size, count, last_id) = (number()?, number()?, number()?);
        let references = (0..count).map(|_| number()).collect::<io::Result<Vec<_>>>()?;
        let padded = size.checked_next_multiple_of(8).ok_or(io::ErrorKind::InvalidData)?;
        let mut entries = Vec::new();
        if (input.take(padded).read_to_end(&mut entries)? as u64) < padded {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        entries.truncate(size as usize);
        Ok(Chunk::new(last_id, references, entries))
    }

    /// `references` stand for this chunk's own.
    pub(super) fn piece(&self, references: &[f64]) -> Vec<u8> {
        let head = [self.entries.len() as f64, references.len() as f64, self.last_id as f64];
        let mut piece: Vec<u8> = head.iter().chain(references).flat_map(|number| number.to_le_bytes()).collect();
        piece.extend(&self.entries);
        piece.resize(piece.len().next_multiple_of(8), 0);
        piece
    }
}
