//! The string hash domain: the possible sums of all characters, modulo 64.

use super::buckets::{Hashed, Measure};

pub(super) type StringHash = Hashed<UnitSum>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct UnitSum;

impl Measure for UnitSum {
    fn of(text: &str) -> u64 {
        text.encode_utf16().map(u64::from).sum()
    }
}
