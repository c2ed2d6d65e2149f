//! Every bound that trades precision for time. All count steps or sizes, so results are repeatable.
//!
//! Imprecision feeds on itself: a set that mixes unrelated objects spreads their properties to one
//! another, and each extra frame adds objects to mix. So guesses get little room, and extra frames go
//! mostly to code that runs while modules load, which is where libraries put their APIs together.

use crate::network::Capacity;

/// What a node holds at first.
pub const CAPACITY: Capacity = Capacity { texts: 4, functions: 192, objects: 128 };

/// A program with at most this many instructions, and no packages, can afford to tell more strings apart.
const SMALL_PROGRAM: usize = 15_000;

/// What a node holds once the solver has taken `steps`: the room for objects halves at regular
/// intervals, which keeps the whole work about linear in the number of instructions.
pub fn capacity(steps: u64, program_size: usize, has_packages: bool) -> Capacity {
    let halvings = steps / (300_000 + 5 * program_size as u64);
    Capacity {
        functions: CAPACITY.functions >> (halvings / 2).min(5),
        objects: CAPACITY.objects >> halvings.min(5),
        texts: if program_size <= SMALL_PROGRAM && !has_packages { 4 * CAPACITY.texts } else { CAPACITY.texts },
    }
}

/// Arrays and argument lists keep this many leading positions apart.
pub const POSITIONS: u8 = 6;
/// How many prototypes an object may have.
pub const PROTOTYPES: usize = 24;
/// How many others an object may copy, unless it holds a module's exports.
pub const SOURCES: usize = 72;
/// An object that inherits from or copies more than this many others, at any remove, may have any property.
pub const PROVIDERS: usize = 100;
/// How often `call`, `apply` and `bind` may pass one call on.
pub const FORWARDING_DEPTH: u8 = 4;
/// How many ways on one call may find after the first step. Functions that are bound again and again multiply them.
pub const LATER_FORWARDINGS: u32 = 200;
/// A call with more callees than this takes further built-ins for opaque.
pub const HOST_CALLEES: u32 = 8;

/// How many objects an access with an unknown key looks at.
pub const GUESSED_OBJECTS: u8 = 8;
/// How many objects such a read gives, from named properties, unless it picks what to call...
pub const GUESSED_VALUES: u8 = 4;
/// ...and from properties that were written with an unknown key too.
pub const GUESSED_ENTRIES: u8 = 32;
/// How many objects a missing property is guessed to hold, unless it is called.
pub const GUESSED_FIELDS: u8 = 2;

/// A helper has at most this many instructions, inner functions included.
pub const HELPER_SIZE: u32 = 150;
/// It gets a frame of its own only as one of the first callees of a call...
pub const HELPER_CALLEES: u32 = 2;
/// ...only so often from one site...
pub const HELPER_FRAMES_PER_SITE: u32 = 8;
/// ...and only until all its frames have this many instructions.
pub const HELPER_BUDGET: usize = 5_000;
/// Code within this many calls of a top level is taken to run at load time. Only there do helpers of
/// helpers, and keys, get frames of their own.
pub const LOAD_DISTANCE: u8 = 4;
/// How many frames of models may stand on one another. Beyond that they share one, and mix up values.
pub const MODEL_DEPTH: u8 = 10;

/// A function that a string tells what to do gets a frame for each string if it has at most this many instructions.
pub const SELECTOR_SIZE: u32 = 400;
/// Code that depends on a property name is analyzed for each name if it has at most this many instructions.
pub const SPLIT_SIZE: u32 = 200;

/// How deep in arrays, promises and options a package's types are followed.
pub const TYPE_DEPTH: u8 = 3;
/// A union of more kinds of objects is unknown.
pub const TYPE_ALTERNATIVES: usize = 8;
/// A call that more overloads may fit goes by none of them.
pub const OVERLOADS: usize = 8;

/// How many libraries are loaded in the sandbox.
pub const SNAPSHOTS: usize = 12;
/// Use analysis makes at most this many objects...
pub const SYMBOLICS: usize = 20_000;
/// ...each within this many steps of a module or a dead value...
pub const SYMBOLIC_DEPTH: u8 = 10;
/// ...in at most this many rounds.
pub const USE_ROUNDS: usize = 40;

/// The instructions that one function's frames for keys may have. A bundle may well export
/// thousands of names through one helper, which its top level calls.
pub fn split_budget(distance: u8, program_size: usize) -> usize {
    10_000 + if distance <= 2 { program_size / 2 } else { 0 }
}

/// The instructions that all extra frames together may have.
pub fn context_budget(program_size: usize) -> usize {
    100_000 + program_size
}
