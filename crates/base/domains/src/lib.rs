//! The lattices of abstract strings, numbers and values, with JavaScript's operators on them.
//!
//! Internal to Pellucid: this is not a public API. It knows nothing of the IR or of any engine.

mod kinds;
mod number;
mod strings;
mod value;

pub use kinds::Kinds;
pub use number::{Arithmetic, Number};
pub use strings::{AbstractString, StringDomain, UnknownStringDomain};
pub use value::{ObjectId, Text, Value};
