//! Every bound that trades precision for time. All count steps or sizes, so results are repeatable. Each belongs to a
//! set, an object, a function, a module or a package, and none to the whole program.
//!
//! Imprecision feeds on itself: a set that mixes unrelated objects spreads their properties to one
//! another, and each extra frame adds objects to mix. So guesses get little room, and extra frames go
//! mostly to code that runs while modules load, which is where libraries put their APIs together.

use crate::network::{Bounds, Capacity};

pub const NETWORK: Bounds =
    Bounds { functions: 192, objects: 128, large_set: LARGE_SET, spread: 3_000, spread_away_from_home: 15 };

/// A set with more objects than this is likely to hold some by imprecision.
pub const LARGE_SET: u32 = 8;
/// A write reaches a built-in only through a set of at most this many objects.
pub const BUILT_IN_COMPANY: u16 = 2;

/// The largest sets that a module of the project passes on: at first, and after each allowance that it has used up.
pub const PROJECT_CAPACITIES: [Capacity; 6] = capacities(16);
/// The same for a module of an installed package, whose strings matter less.
pub const PACKAGE_CAPACITIES: [Capacity; 6] = capacities(4);

const fn capacities(keys: u8) -> [Capacity; 6] {
    [
        Capacity { keys, functions: NETWORK.functions, objects: NETWORK.objects },
        Capacity { keys: 4, functions: 96, objects: 32 },
        Capacity { keys: 4, functions: 24, objects: 8 },
        Capacity { keys: 4, functions: 6, objects: 4 },
        Capacity { keys: 2, functions: 3, objects: 2 },
        Capacity { keys: 1, functions: 1, objects: 1 },
    ]
}

/// The steps that a module with `size` instructions may take before its capacity falls.
pub fn module_allowance(size: u64) -> u64 {
    5_000 + 15 * size
}

/// The steps that a module gets on top of that for an extra frame of `size` instructions.
pub fn frame_allowance(size: u32) -> u64 {
    20 * u64::from(size)
}

/// The steps that all the modules of an installed package may take together before their capacity falls.
pub fn package_allowance(size: u64) -> u64 {
    400_000 + 10 * size
}

/// A list of at least this many strings travels as one token.
pub const LISTED_TEXTS: usize = 4;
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
/// For how many of an object's missing properties such a guess is made.
pub const GUESSED_MISSES: u8 = 16;

/// A helper has at most this many instructions, inner functions included.
pub const HELPER_SIZE: u32 = 150;
/// It gets a frame of its own only as one of the first callees of a call...
pub const HELPER_CALLEES: u32 = 2;
/// ...only so often from one site...
pub const HELPER_FRAMES_PER_SITE: u32 = 8;
/// ...and only until the calling module has spent this many instructions on its frames.
pub const HELPER_BUDGET: u32 = 5_000;
/// Code within this many calls of a top level is taken to run at load time. Only there do helpers of
/// helpers, and keys, get frames of their own.
pub const LOAD_DISTANCE: u8 = 4;
/// How many frames of models may stand on one another. Beyond that, and beyond one in a module that has used up
/// its allowance, the module's calls share a frame.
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

/// How many modules of one installed package are loaded in the sandbox.
pub const SNAPSHOTS: u32 = 3;
/// Use analysis makes at most this many objects for one module...
pub const SYMBOLICS: u32 = 2_000;
/// ...and each lies within this many steps of a module or a dead value.
pub const SYMBOLIC_DEPTH: u8 = 10;

/// The instructions that a module may spend on one function's frames for keys. A bundle may well export
/// thousands of names through one helper, which its top level calls.
pub fn split_budget(distance: u8, module_size: u32) -> u32 {
    10_000 + if distance <= 2 { module_size / 2 } else { 0 }
}

/// The instructions that a module may spend on all its extra frames together.
pub fn context_budget(module_size: u32) -> u32 {
    3_000 + module_size
}
