//! Every bound that trades precision for time. Beyond each, more is taken to be possible, so findings get fewer.

/// The bits that the sets of all points may have together.
pub const BITS: usize = 1 << 28;
/// How many contexts the event loop gets. Further ones share the context of the baseline.
pub const CONTEXTS: usize = 512;
/// How many words of sets one unfolding of the event loop may touch, before it starts over as the baseline.
pub const LOOP_WORK: usize = 20_000_000;
/// A listener that another listener registers is found a round later. After this many, all listeners count as heard.
pub const ROUNDS: usize = 12;
/// The order is listed for at most this many sites: there may be an edge for every two of them.
pub const LISTED_SITES: usize = 300;
/// How many functions a search among callers looks at.
pub const CALLERS: usize = 200;
