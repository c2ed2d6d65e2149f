//! Answers questions about an analyzed program that are not findings of our own rules. Internal to Pellucid: not a
//! public API.

pub mod api;
pub mod facts;
