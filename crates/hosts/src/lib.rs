//! What ECMAScript, Node and browsers provide. Internal to Pellucid.
//!
//! Generated tables say which objects exist, with their members and types: see `docs/hosts.md`. This crate must not
//! know the engines that ask.

mod lines;
mod models;
mod parse;
mod shape;
mod tables;

pub use models::MODELS;
pub use shape::{Atom, Event, Member, Shape, ShapeId, Signature, Type};
pub use tables::{core_module, global_object, is_foreign_global, is_member_name, shape_named};
