//! The sandboxes, and what they have answered. An editor keeps them from one analysis to the next.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use pellucid_cache::Cache;
use pellucid_sample::{Input, Library, Outcome, Sampler, Snapshot, Target};
use pellucid_sandbox::{Engine, Failure};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::lock;

/// Each edit of a library makes a new one.
const MOST_LIBRARIES: usize = 200;

/// By the hash of their text.
type ByLibrary<T> = Mutex<FxHashMap<u64, T>>;

#[derive(Default)]
pub struct Samplers {
    /// `None` runs nothing.
    pub(crate) engine: Option<Engine>,
    pub(crate) cache: Arc<Cache>,
    builtins: Mutex<Option<Sampler>>,
    libraries: ByLibrary<Arc<Mutex<Sampler>>>,
    snapshots: ByLibrary<Option<Arc<Snapshot>>>,
}

impl Samplers {
    pub fn new(engine: Option<Engine>, cache: Cache) -> Arc<Samplers> {
        Arc::new(Samplers { engine, cache: cache.into(), ..Samplers::default() })
    }

    /// What has made one analysis give up on the built-ins may be gone in the next.
    pub(crate) fn revive(&self) {
        lock(&self.builtins).take_if(|sampler| sampler.has_given_up());
    }

    pub(crate) fn call_builtin(&self, target: &Target, input: &Input) -> Result<Arc<Outcome>, Failure> {
        let engine = self.engine.clone().ok_or(Failure::Ended)?;
        lock(&self.builtins).get_or_insert_with(|| Sampler::new(engine, &Library::default())).call(target, input)
    }

    pub(crate) fn of_library(&self, library: &Library) -> Option<Arc<Mutex<Sampler>>> {
        let engine = self.engine.clone()?;
        Some(remember(&self.libraries, library, || Arc::new(Mutex::new(self.sampler(engine, library)))))
    }

    pub(crate) fn snapshot(&self, library: &Library) -> Option<Arc<Snapshot>> {
        let engine = self.engine.clone()?;
        remember(&self.snapshots, library, || self.sampler(engine, library).snapshot().ok().map(Arc::new))
    }

    fn sampler(&self, engine: Engine, library: &Library) -> Sampler {
        Sampler::new(engine, library).with_cache(self.cache.clone())
    }
}

fn remember<T: Clone>(known: &ByLibrary<T>, library: &Library, make: impl FnOnce() -> T) -> T {
    let mut known = lock(known);
    if known.len() > MOST_LIBRARIES {
        known.clear();
    }
    known.entry(FxBuildHasher.hash_one(library)).or_insert_with(make).clone()
}
