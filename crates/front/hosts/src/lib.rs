//! What ECMAScript, Node and browsers provide. Internal to Pellucid.
//!
//! Generated tables say which objects exist, with their members and types: see `docs/internals/hosts.md`. This crate
//! must not know the engines that ask.

mod behaviour;
mod lines;
mod models;
mod parse;
mod shape;
mod tables;

pub use behaviour::{Behaviour, Construction, Effect, Emission, FileAccess, Timing, stage_of};
pub use models::{MODELS, WEB_MODELS};
pub use shape::{Atom, Event, Member, Shape, ShapeId, Signature, Type};
pub use tables::{
    Environment, NODE_RELEASES, core_module, element_prototype, environments_with, global_object, is_legacy_name,
    is_member_name, is_node_event, is_web_event, owners_of, releases_with, shape_named, web_events, window,
};
