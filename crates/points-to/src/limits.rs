//! Every bound that trades precision for time. All count steps or sizes, so results are repeatable.

use crate::network::Capacity;

/// What a node holds at first.
pub const CAPACITY: Capacity = Capacity { texts: 48, objects: 512 };
/// Each time the solver has taken this many more steps, the capacity for objects is halved...
pub const STEPS_PER_CAPACITY: u64 = 30_000_000;
/// ...down to this.
pub const LEAST_CAPACITY: u32 = 16;

/// Arrays and argument lists keep this many leading positions apart.
pub const POSITIONS: u8 = 6;

/// A helper gets a frame for each call site if it has at most this many instructions, inner functions included.
pub const HELPER_SIZE: u32 = 150;
/// How many such frames, or frames for one key, may stand on one another.
pub const CONTEXT_DEPTH: u8 = 4;
/// The same for models, which mix up unrelated values whenever they share a frame.
pub const MODEL_DEPTH: u8 = 10;
/// How often `call`, `apply` and `bind` may pass one call on.
pub const FORWARDING_DEPTH: u8 = 4;

/// Code that depends on a property name is analyzed once for each name if it has at most this many instructions...
pub const SPLIT_SIZE: u32 = 200;
/// ...for at most this many names.
pub const SPLIT_KEYS: u32 = 400;

/// The instructions that all extra frames together may have, given those of the program.
pub fn context_budget(program_size: usize) -> usize {
    100_000 + program_size
}
