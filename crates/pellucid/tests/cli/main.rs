//! Tests of the binary, as users run it.

mod bad_input;
mod commands;
mod dynamic;
mod engine;
mod explain;
mod generated;
mod generator;
mod inspect;
mod sandbox;
mod suites;
