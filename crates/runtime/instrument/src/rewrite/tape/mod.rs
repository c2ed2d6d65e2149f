//! What a script needs to be recorded or replayed. The other side is the runtime's folder `tape`.
//!
//! The two forms take the same operations in the same order, whatever the hooks. That order is part of the
//! format of traces. A recording does the real work, mostly in an operation's last argument, and a replay leaves it
//! out:
//!
//! ```js
//! T.item(at, t0, t1, t0[t1])
//! ```

mod classes;
mod control;
mod entries;
mod modules;
mod operations;
mod patterns;
mod variables;

pub(super) use entries::{Head, Role};
pub(super) use operations::is_primitive;
use oxc_semantic::{ScopeId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Rewriter;
use crate::Side;

/// The global through which code reaches the recorder or the player.
pub(super) const TAPE: &str = "__pT";

#[derive(Default)]
pub(super) struct Taping {
    /// The variables that the outside can change. A replay takes their values from the trace.
    volatile: FxHashSet<SymbolId>,
    /// The functions that mention their `arguments`.
    argument_users: FxHashSet<ScopeId>,
    /// For each function, by where it starts: the text that gives the function, or gives what it is a member of.
    selves: FxHashMap<u32, String>,
    classes: Vec<classes::OpenClass>,
    /// The code has a variable named `yield`, which would be the keyword in a generator.
    names_yield: bool,
    slots: u32,
    context: Context,
}

/// What depends on the functions around this place.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The function can be suspended, and has an activation.
    is_coroutine: bool,
    is_async_generator: bool,
    /// A replay has these itself. Otherwise they are read from the trace.
    has_this: bool,
    has_arguments: bool,
}

impl Rewriter<'_> {
    pub(super) fn is_taped(&self) -> bool {
        self.request.tape.is_some()
    }

    pub(super) fn is_replay(&self) -> bool {
        self.request.tape.is_some_and(|tape| tape.side == Side::Replay)
    }

    /// Numbers the places of all the scripts of a run.
    fn at(&self, offset: u32) -> u32 {
        self.request.tape.map_or(0, |tape| tape.base) + offset
    }

    /// The start of an operation, up to its first own argument.
    fn operation_start(&self, name: &str, offset: u32) -> String {
        format!("{TAPE}.{name}({},", self.at(offset))
    }

    /// An operation that `native` carries out. Each of `operands` is followed by a comma.
    pub(super) fn taped(&self, name: &str, offset: u32, operands: &str, native: &str) -> String {
        if !self.is_taped() {
            return native.to_owned();
        }
        format!("{}{operands}{})", self.operation_start(name, offset), if self.is_replay() { "" } else { native })
    }

    /// A variable that holds a function for its own use. Each run of a function or of a loop's body has its own.
    fn slot(&mut self) -> String {
        self.taping.slots += 1;
        let slot = self.own_name(format_args!("c{}", self.taping.slots));
        self.frame.slots += &format!("{slot},");
        slot
    }

    fn activation(&self) -> String {
        self.own_name("activation")
    }

    fn in_context(&mut self, context: Context, write: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.taping.context, context);
        write(self);
        self.taping.context = outer;
    }
}
