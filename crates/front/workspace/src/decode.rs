//! From the bytes of a file to its text, without a byte order mark.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, mark_length)) = Encoding::for_bom(&bytes) {
        return decode_as(encoding, &bytes[mark_length..]);
    }
    if let Some(encoding) = unmarked_utf16(&bytes) {
        return decode_as(encoding, &bytes);
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let bytes = error.as_bytes();
        decode_as(if is_damaged_utf8(bytes) { UTF_8 } else { WINDOWS_1252 }, bytes)
    })
}

/// A byte order mark overrides what is declared.
pub(crate) fn decode_declared(bytes: Vec<u8>, declared: Option<&'static Encoding>) -> String {
    match declared {
        Some(encoding) if Encoding::for_bom(&bytes).is_none() => decode_as(encoding, &bytes),
        _ => decode(bytes),
    }
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A program starts with an ASCII character other than NUL, so a zero byte there is half of a UTF-16 unit.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        _ if !bytes.len().is_multiple_of(2) => None,
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Latin-1 text seldom forms a multi-byte sequence by chance.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sequences, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    sequences > faults
}
