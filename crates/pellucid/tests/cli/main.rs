//! Tests of the binary, as users run it.

mod bad_input;
mod bounds;
mod ci;
mod commands;
mod docs;
mod dynamic;
mod engine;
mod events;
mod explain;
mod explore;
mod generated;
mod generator;
mod inspect;
mod learn;
mod model;
mod opaque;
mod output;
mod pages;
mod rules;
mod sample;
mod sandbox;
mod surfaces;
mod wings;
mod with_node;
