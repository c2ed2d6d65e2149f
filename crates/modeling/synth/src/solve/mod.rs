//! From a structure to a program. The traces show what each operand, bound and condition has to be at each visit, and
//! what the variables are there, so most can be solved for directly. The rest stay open for the search.

mod conditions;
mod draft;
mod loops;
mod table;
mod terms;
mod values;

pub use conditions::literals;
pub use draft::{Draft, Open, Sort, draft};
pub use table::{Atom, Role, Table, TypeSet};
