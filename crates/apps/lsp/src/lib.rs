//! The language server. Internal to Pellucid: not a public API.
//!
//! `server` reads the messages. Each `workspace` has a `worker` that keeps its `analysis` up to date and publishes
//! `diagnostics`. Each request gets a thread too, and is answered by one of the `features`, through a `view` that
//! relates the analysis to the text that the editor has.

mod analysis;
mod client;
mod diagnostics;
mod features;
mod outline;
mod server;
mod text;
mod view;
mod worker;
mod workspace;

pub use server::serve;
