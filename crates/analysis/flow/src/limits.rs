//! Every bound that trades precision for time. A step is one instruction evaluated, or one address read.

/// The steps that a top level may spend on following calls, given its number of instructions.
pub fn top_level_budget(size: usize) -> u64 {
    3_000 + 3 * size as u64
}

/// The same for any other root, where all roots follow calls.
pub fn budget(size: usize) -> u64 {
    100 + 3 * size as u64
}

/// The top level of a public file gets this many steps more.
pub const ENTRY_BUDGET: u64 = 22_000;

/// Past its budget, a run still follows this many calls that pass `undefined` or `null` to a function that relies on
/// it.
pub const SUSPECTS: u32 = 12;

/// The frames that a run has made still have to settle. It is given up at this many steps, and
/// tried again without following calls.
pub fn patience(budget: u64, size: usize) -> u64 {
    budget.saturating_mul(3).saturating_add(1_000 + 100 * size as u64)
}

/// A root is given up at once if the number of objects that it makes, times the width of its widest join, is larger.
pub const PHI_OPERANDS: usize = 200_000;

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

/// The steps that one query of the witness search may take. A step is one goal, or one value evaluated on a path.
pub const QUERY_STEPS: u64 = 4_000;

/// The steps that all the queries about one function may take, given its number of instructions.
pub fn search_steps(size: usize) -> u64 {
    20_000 + 150 * size as u64
}

/// How many instructions deep the search follows the definition of one value.
pub const EVALUATION_DEPTH: u8 = 40;

/// How many instructions deep it looks into a condition for the value that it may guard.
pub const MENTION_DEPTH: u8 = 3;

/// How many property names an access path may have.
pub const ACCESS_PATH: usize = 3;

/// A call with more callees than this takes no summary from any of them.
pub const CALLEES: usize = 6;

/// The same for a call of a parameter.
pub const CALLBACKS: usize = 24;

/// A function that may write more variables and property names than this is taken to write anything.
pub const WRITES: usize = 64;

/// A load looks past this many writes that leave its address alone, and then takes the contents for unknown.
pub const SKIPPED_WRITES: usize = 40;

/// How many of the values that may arrive at one use are looked at.
pub const VALUES: usize = 16;

/// How many earlier tests or uses of a value are looked at.
pub const NEAREST_TESTS: usize = 4;

/// A summary has at most this many needs.
pub const NEEDS: usize = 24;

/// It tries this many uses of one input, until it finds one that always happens.
pub const NEED_ATTEMPTS: usize = 4;

/// A need is passed up through this many calls.
pub const NEED_DEPTH: usize = 5;

/// A need has at most this many facts in its path condition.
pub const REQUIREMENTS: usize = 10;

/// A summary looks at this many `return` statements, and keeps at most [`CASES`] ways to return.
pub const RETURNS: usize = 16;

pub const CASES: usize = 8;

/// The properties of a returned literal are sought within this many instructions.
pub const LITERAL_SIZE: usize = 40;
