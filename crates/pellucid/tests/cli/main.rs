//! Tests of the binary, as users run it.

mod bad_input;
mod commands;
mod sandbox;
mod suites;
