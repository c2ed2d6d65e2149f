//! The commands that run or instrument a program.

mod analyses;
mod api;
mod audit;
mod damaged;
mod instrument;
mod page;
mod replay;
mod shadows;
mod translation;
mod transparency;

/// An analysis that has every callback and changes nothing.
const ALL_HOOKS: &str = include_str!("../../../../../bench/tools/all-hooks.js");
