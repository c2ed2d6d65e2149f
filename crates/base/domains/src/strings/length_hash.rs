//! The length hash domain: the possible lengths modulo 64.

use super::buckets::{Hashed, Measure};

pub(super) type LengthHash = Hashed<Length>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Length;

impl Measure for Length {
    fn of(text: &str) -> u64 {
        text.encode_utf16().count() as u64
    }
}
