//! One binary for all the tests of this crate, so that it is linked once.

mod limits;
mod parse;
mod source;
