//! Every deliberate unsoundness of this engine. The code that cuts a corner asks here first, and
//! docs/internals/flow.md has a line for each.

use pellucid_domains::Kinds;
use pellucid_hosts::{Shape, Timing};

use crate::Value;

/// **Methods stay.** Unseen code does not replace a function that an escaped object is known to have.
pub fn methods_stay(own: &Value, are_functions: bool) -> bool {
    are_functions && own.kinds() == Kinds::OBJECT
}

/// **Indexes are in range.** An element at an unknown index is not `undefined`, though a test may still find it so.
pub fn indexes_are_in_range(elements: Value) -> Value {
    let elements = elements.only(!Kinds::ABSENT);
    if elements.is_bottom() { elements } else { elements.with(Kinds::INEXACT) }
}

/// **Known receivers suffice.** A method that the program calls on known objects is judged on those,
/// whatever else outside code may call it on.
pub fn known_receivers_suffice(this: Value) -> Value {
    if this.objects().is_empty() { this } else { this.only(!Kinds::UNKNOWN) }
}

/// **Known methods suffice.** Where points-to has found methods for a call and lost track of others,
/// the call is judged by those that it has found.
pub fn known_methods_suffice(callee: Value) -> Value {
    let is_partial = callee.kinds().contains(Kinds::INEXACT) && !callee.objects().is_empty();
    if is_partial { callee.only(!Kinds::UNKNOWN) } else { callee }
}

/// **Conversions are pure.** `toString`, `valueOf` and `toJSON` change nothing when the language or a
/// built-in calls them, and neither do the built-ins that only look at their arguments.
pub fn conversions_are_pure(function: &Shape) -> bool {
    function.behaviour.converts
}

/// **Callbacks come later.** These built-ins call back only after the running code has returned or awaits.
pub fn callbacks_come_later(function: &Shape) -> bool {
    match function.timing() {
        Timing::Soon | Timing::Settled | Timing::Once | Timing::Repeatedly => true,
        // The program can emit at once, and only these make an emitter that nothing but the host knows.
        Timing::OnEvent => function.behaviour.makes_emitter,
        Timing::Now | Timing::Unknown => false,
    }
}

/// **Samples suffice.** A built-in gives no other kind of primitive than its samples and its declaration show. A
/// library's function may, so what its samples give is inexact.
pub fn samples_suffice(is_exact: bool, is_builtin: bool) -> Kinds {
    if is_exact || is_builtin { Kinds::empty() } else { Kinds::INEXACT }
}

/// **Throws come between calls.** An exception that no `throw` in a followed function raises finds
/// the heap as it is at a call or at the end of a block, and is an unknown value.
pub fn throws_come_between_calls() -> Value {
    Value::of(Kinds::UNKNOWN)
}
