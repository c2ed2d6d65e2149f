//! One binary for all the tests of this crate, so that it is linked once.

mod discover;
mod folder;
mod load;
mod provenance;
mod read;
mod resolve;
