//! One control-flow IR for both static engines. Internal to Pellucid: not a public API.
//!
//! A [`Program`] is a list of modules, a module's [`Code`] a list of functions, and a [`Function`] a
//! graph of blocks in SSA form. A variable that only its own function sees becomes SSA values; any
//! other becomes a [`Cell`]. Patterns, classes, `?.`, `with`, `switch`, `finally`, JSX and TypeScript
//! are gone by then, so an engine handles [`Op`] and nothing else.

mod cancellation;
mod dump;
mod function;
mod lower;
mod module;
mod name;
mod op;
mod operands;
mod package;
mod page;
mod places;
mod program;
mod skipped;
mod spelling;
mod ssa;
mod standalone;
mod verify;

pub use cancellation::Cancellation;
pub use function::{Block, Function, FunctionKind};
pub use lower::{lower, lower_with_expressions, lower_with_probe};
pub use module::{
    BindingFault, BindingFaultKind, COMMON_JS_PARAMETERS, Cell, Code, Export, ExportSource, ModuleFormat, Probe,
    Request, RequestKind,
};
pub use name::Name;
pub use op::{BinaryOp, Call, CallKind, Constant, Element, Exit, Instruction, Key, Op, Role, Test, UnaryOp, Walk};
pub use package::Package;
pub use page::{CodeKind, Host, Page, PageCode, PageElement};
pub use pellucid_diagnostics::{Location, ModuleId, Span};
pub use places::{Places, Range};
pub use program::{AbsentFile, FunctionId, Module, Ownership, Program, Site, Target};
pub use skipped::{SkipReason, Skipped};
pub use spelling::{is_near, is_slip};

index_vec::define_index_type! {
    /// A function within its module.
    pub struct FunctionIndex = u32;
}
index_vec::define_index_type! { pub struct CellId = u32; }
index_vec::define_index_type! { pub struct RequestId = u32; }
index_vec::define_index_type! { pub struct BlockId = u32; }
index_vec::define_index_type! {
    /// An instruction within its function, and the value that it gives.
    pub struct Value = u32;
}
