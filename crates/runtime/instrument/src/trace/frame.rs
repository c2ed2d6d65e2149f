//! A trace is a signature, a version, and frames. A frame is its size, and then that much of Zstandard with a checksum.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use super::{Chunk, Ending, Header, Script};

pub(super) const SIGNATURE: &[u8; 16] = b"pellucid trace\r\n";
pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) enum Frame {
    Header(Header),
    Script(Script),
    Chunk(Chunk),
    End(Ending),
}

impl Frame {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut compressor = zstd::bulk::Compressor::new(1)?;
        compressor.include_checksum(true)?;
        let bytes = compressor.compress(&postcard::to_stdvec(self).map_err(io::Error::other)?)?;
        out.write_all(&u32::try_from(bytes.len()).map_err(io::Error::other)?.to_le_bytes())?;
        out.write_all(&bytes)
    }

    /// The error is `UnexpectedEof` if the file is cut, and `InvalidData` if it is damaged.
    pub fn read(input: &mut impl Read) -> io::Result<Frame> {
        let size = read_u32(input)?;
        let mut bytes = Vec::new();
        if input.take(size.into()).read_to_end(&mut bytes)? < size as usize {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let plain = zstd::decode_all(&bytes[..]).map_err(|_| io::ErrorKind::InvalidData)?;
        Ok(postcard::from_bytes(&plain).map_err(|_| io::ErrorKind::InvalidData)?)
    }
}

pub(super) fn read_u32(input: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    input.read_exact(&mut bytes)?;
    Ok(u32::from_le_bytes(bytes))
}
