//! Finds, reads, resolves and loads a project's files. Internal to Pellucid: not a public API.
//!
//! This is the only crate that reads those files. Whatever is on the disk, the answer is a
//! [`Program`](pellucid_ir::Program) or an error that names its cause.

mod decode;
mod discover;
mod engines;
mod globs;
mod load;
mod package;
mod provenance;
mod read;
mod resolve;

pub use decode::decode;
pub use discover::{DiscoverError, Entry, InputProblem, Inputs, discover};
pub use globs::Globs;
pub use load::{Cache, LoadError, LoadOptions, load};
use package::configuration_faults;
pub use package::{enclosing_package, read_manifest, specifier_in_package};
pub use pellucid_ir::RequestKind;
pub use read::{ReadError, Reader, Unsaved, read_source, would_be_module};
pub use resolve::{Resolution, Resolver};
