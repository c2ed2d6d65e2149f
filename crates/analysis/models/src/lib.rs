//! What answers for opaque code. Internal to Pellucid: not a public API.
//!
//! An engine asks in the order of [`Source`], and takes the first answer. Models in JavaScript are part of the program;
//! the rest is here. Use analysis needs the points-to sets, so it lives with them. This crate does not know who asks.

mod builtins;
mod libraries;
mod rules;
mod samplers;
mod saved;
mod snapshots;
mod stand_ins;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use libraries::library_of;
use pellucid_ir::{FunctionId, Host, Program, Site};
use pellucid_sample::Sampler;
pub use pellucid_sample::{Compound, Input, Object, Outcome, Sketch, SnapshotValue};
use pellucid_surfaces::{Setup, Surfaces};
use pellucid_syntax::SourceFile;
use pellucid_workspace::Globs;
use rustc_hash::FxHashMap;
pub use samplers::Samplers;
pub use saved::{BadModel, ModelsFolder, Subject};
pub use snapshots::{Built, BuiltObject};
pub use stand_ins::add_saved_models;

/// Where an answer comes from, from the most trusted to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// The program's own text.
    Code,
    Model,
    /// A run in the sandbox.
    Sample,
    Declaration,
    Recording,
    /// What the program does with a value.
    Guess,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Source::Code => "code",
            Source::Model => "model",
            Source::Sample => "sample",
            Source::Declaration => "declaration",
            Source::Recording => "recording",
            Source::Guess => "guess",
        }
    }
}

/// A call that a recorded run has made.
#[derive(Clone, Copy, Debug)]
pub struct RecordedCall {
    pub site: Site,
    pub callee: FunctionId,
    /// The callee got the arguments that the site shows.
    pub is_direct: bool,
}

#[derive(Default)]
pub struct Models {
    samplers: Arc<Samplers>,
    pub surfaces: Surfaces,
    pub recording: Vec<RecordedCall>,
    library_calls: OnceLock<FxHashMap<Site, libraries::LibraryCall>>,
    /// `None` for one that is too large.
    libraries: Mutex<FxHashMap<libraries::Holder, Option<Arc<Mutex<Sampler>>>>>,
}

impl Models {
    /// The files that are `opaque` are not read, not even their declarations.
    pub fn new(program: &Program, samplers: Arc<Samplers>, opaque: Globs, uses_surfaces: bool) -> Models {
        samplers.revive();
        let setup =
            Setup { opaque, engine: samplers.engine.clone(), cache: samplers.cache.clone(), is_on: uses_surfaces };
        Models { surfaces: Surfaces::new(program, setup), samplers, ..Models::default() }
    }
}

/// Adds the models of the hosts that the program runs in.
pub fn add_host_models(program: &mut Program) {
    let has_browser = program.modules.iter().any(|module| module.host == Host::Browser);
    for (name, text) in
        pellucid_hosts::MODELS.into_iter().chain(pellucid_hosts::WEB_MODELS.into_iter().filter(|_| has_browser))
    {
        let source = SourceFile::new(PathBuf::from(name).with_extension("cjs"), text.to_owned());
        let table = program.add_model(source).expect("the built-in models parse");
        program.builtin_models.push(table);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
