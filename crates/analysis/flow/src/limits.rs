//! Every bound that trades precision for time. A step is one instruction evaluated, or one address read.

/// The steps that the top levels of all entries share for following calls.
pub const ENTRY_BUDGET: u64 = 25_000;

/// The steps that any other root may spend on following calls, given its number of instructions.
pub fn budget(size: usize) -> u64 {
    100 + 3 * size as u64
}

/// Past its budget, a run still follows this many calls that pass `undefined` or `null` to a function that relies on it.
pub const SUSPECTS: u32 = 12;

/// The frames that a run has made still have to settle. It is given up at this many steps, and
/// tried again without following calls.
pub fn patience(budget: u64, size: usize) -> u64 {
    budget.saturating_mul(3).saturating_add(1_000 + 100 * size as u64)
}

/// An answer of points-to with more objects than this is taken as unknown.
pub const AMBIENT_OBJECTS: usize = 24;
/// Up to this many ambient objects are looked at one by one; for more, the answer for the whole site will do.
pub const SEPARATE_OBJECTS: usize = 8;
/// Arrays keep this many leading positions apart, and a loop over at most this many known keys is unrolled.
pub const POSITIONS: usize = 16;
/// How deep the objects may be that are sampled.
pub const SAMPLED_DEPTH: u8 = 3;
/// How many calls and unrolled rounds may stand on one another.
pub const DEPTH: u8 = 60;
/// Each round of an unrolled loop has all the function's registers, so larger functions keep their loops.
pub const UNROLLED_SIZE: usize = 2_000;
