//! Findings, the rules that they belong to, and their places. Internal to Pellucid: not a public API.
//!
//! The static rules, the dynamic analyses and users' own checks all report a [`Finding`]. This crate knows neither how
//! a finding is found nor how it is printed.

mod finding;
mod fix;
mod location;
mod rule;

pub use finding::{Cause, Finding, Policy, Related, Severity};
pub use location::{Location, ModuleId};
pub use oxc_span::Span;
pub use rule::Rule;
