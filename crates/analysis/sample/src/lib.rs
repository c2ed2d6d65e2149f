//! Sample-Run-Abstract: what an opaque function does on abstract values. Internal to Pellucid: not a public API.
//!
//! `samples` picks concrete inputs for some [`Sketch`]es, the driver runs the real function on them in the sandbox and
//! writes what comes out as sketches again, and those are joined. Unless the samples were all the inputs that there
//! are, the result is broadened. This crate knows no static engine.

mod combine;
mod library;
mod samples;
mod sketch;
mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

pub use library::{Inventory, Library, LibraryFile, Operand, Passed, Snapshot, SnapshotObject, SnapshotValue, Trace};
use pellucid_cache::Cache;
use pellucid_sandbox::{Engine, Failure, Sandbox};
pub use samples::Input;
use serde::{Deserialize, Serialize};
use serde_json::json;
pub use sketch::{Compound, Object, Sketch};

const DRIVER: [(&str, &str); 5] = [
    ("inventory", include_str!("../driver/inventory.js")),
    ("trace", include_str!("../driver/trace.js")),
    ("main", include_str!("../driver/main.js")),
    ("describe", include_str!("../driver/describe.js")),
    ("snapshot", include_str!("../driver/snapshot.js")),
];
/// The modules with which a driver loads a [`Library`].
pub const LOADER: [(&str, &str); 3] = [
    ("load", include_str!("../driver/load.js")),
    ("outside", include_str!("../driver/outside.js")),
    ("stand-ins", include_str!("../driver/stand-ins.js")),
];

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Target {
    pub root: Root,
    /// The properties that lead from there to the function.
    pub path: Vec<String>,
    pub is_new: bool,
    /// Other functions under the same root. If a call of one changes the result, the function is refused.
    pub neighbours: Vec<Vec<String>>,
}

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Root {
    #[default]
    Global,
    /// What `require` gives for the first file of the sampler's library, and what `import *` gives.
    Exports,
    Namespace,
    /// Under Node: what it requires for this specifier.
    Required(String),
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub returns: Sketch,
    /// The names of the classes of what is thrown.
    pub throws: BTreeSet<String>,
    /// The message of the first exception.
    pub message: Option<String>,
    /// What the inputs that have changed are afterwards. The receiver is number 0.
    pub changed: BTreeMap<usize, Sketch>,
    /// The samples were all the inputs, and the function has looked at nothing else.
    pub is_exact: bool,
    pub samples: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Runs {
    /// Each with how many runs have given it.
    returns: Vec<(String, usize)>,
    throws: Vec<(String, String)>,
    changed: Vec<(usize, String)>,
    is_volatile: bool,
}

pub struct Sampler {
    sandbox: Sandbox,
    /// By target and abstract input.
    cache: HashMap<String, Result<Arc<Outcome>, Failure>>,
    traces: HashMap<String, Option<Trace>>,
    failures: usize,
    /// The answers of earlier runs, and the digest of the driver with its library.
    disk: (Arc<Cache>, u128),
}

/// A kind of object that only a few runs have given, as `JSON.parse` does, may look quite different in others.
fn open_rare_shapes(all: &mut Sketch, returned: &[(Sketch, usize)]) {
    let count = |is_counted: &dyn Fn(&Sketch) -> bool| {
        returned.iter().filter(|(sketch, _)| is_counted(sketch)).map(|(_, count)| count).sum::<usize>()
    };
    for object in &mut all.objects {
        if let Object::Compound(compound) = object {
            let is_array = compound.is_array;
            let alike =
                count(&|sketch| matches!(&sketch.objects[..], [Object::Compound(other)] if other.is_array == is_array));
            if 2 * alike < count(&|_| true) {
                *compound = Compound { is_array, rest: Sketch::unknown(), ..Compound::default() };
            }
        }
    }
}

/// Each may have taken seconds.
const MOST_ENDED: usize = 2;

impl Sampler {
    pub fn new(engine: Engine, library: &Library) -> Sampler {
        let driver = pellucid_sandbox::bundle(&[&DRIVER[..], &LOADER].concat(), &json!(library.files));
        let disk = (Arc::default(), pellucid_cache::digest(&driver));
        Sampler {
            sandbox: Sandbox::new(engine, driver),
            cache: HashMap::new(),
            traces: HashMap::new(),
            failures: 0,
            disk,
        }
    }

    /// The sandbox is started only for a question that `cache` has no answer to.
    pub fn with_cache(self, cache: Arc<Cache>) -> Sampler {
        Sampler { disk: (cache, self.disk.1), ..self }
    }

    pub fn call(&mut self, target: &Target, input: &Input) -> Result<Arc<Outcome>, Failure> {
        let key = format!("{} {input}", json!(target));
        if let Some(known) = self.cache.get(&key) {
            return known.clone();
        }
        let outcome = self.run(target, input).map(Arc::new);
        self.cache.insert(key, outcome.clone());
        outcome
    }

    fn run(&mut self, target: &Target, input: &Input) -> Result<Outcome, Failure> {
        let (samples, are_all) = input.samples();
        let runs: Runs = self.ask(json!({ "target": target, "hasThis": input.this.is_some(), "samples": samples }))?;
        let mut outcome =
            Outcome { is_exact: are_all && !runs.is_volatile, samples: samples.len(), ..Outcome::default() };
        let read = |text: &str| Sketch::parse(text).unwrap_or_else(Sketch::unknown);
        let returned: Vec<(Sketch, usize)> = runs.returns.iter().map(|(text, count)| (read(text), *count)).collect();
        returned.iter().for_each(|(sketch, _)| outcome.returns.join(sketch));
        runs.changed
            .iter()
            .for_each(|(position, text)| outcome.changed.entry(*position).or_default().join(&read(text)));
        outcome.message = runs.throws.first().map(|(_, message)| message.clone());
        outcome.throws.extend(runs.throws.into_iter().map(|(name, _)| name));
        if !outcome.is_exact {
            open_rare_shapes(&mut outcome.returns, &returned);
            outcome
                .changed
                .values_mut()
                .chain([&mut outcome.returns])
                .for_each(|sketch| sketch.broaden(runs.is_volatile));
        }
        Ok(outcome)
    }

    /// What the library's first file exports once it is loaded.
    pub fn snapshot(&mut self) -> Result<Snapshot, Failure> {
        self.ask(json!({ "snapshot": true }))
    }

    /// Only a sampler that has not loaded its library yet sees what that adds to built-ins.
    pub fn inventory(mut self) -> Result<Inventory, Failure> {
        self.ask(json!({ "inventory": true }))
    }

    /// `None` if the function throws, or returns without having called back.
    pub fn trace(&mut self, target: &Target, operands: &[Operand]) -> Option<Trace> {
        let question = json!({ "target": target, "operands": operands });
        if let Some(known) = self.traces.get(&question.to_string()) {
            return known.clone();
        }
        let trace = self.ask(question.clone()).ok().flatten();
        self.traces.insert(question.to_string(), trace.clone());
        trace
    }

    pub fn has_given_up(&self) -> bool {
        self.failures >= MOST_ENDED
    }

    fn ask<T: for<'de> Deserialize<'de>>(&mut self, question: serde_json::Value) -> Result<T, Failure> {
        if self.has_given_up() {
            return Err(Failure::Ended);
        }
        let (question, (disk, driver)) = (question.to_string(), &self.disk);
        // Running out of time says nothing about the next run.
        let answer = disk.remember_success(("sandbox", driver, &question), || match self.sandbox.ask(&question) {
            Err(Failure::Thrown(cause)) => Ok(Err(cause)),
            other => other.map(Ok),
        });
        let answer = answer.and_then(|answer| answer.map_err(Failure::Thrown)).inspect_err(|_| self.failures += 1)?;
        // The driver refuses with a string, and stays fit for the next question.
        serde_json::from_str(&answer).map_err(|_| Failure::Thrown(serde_json::from_str(&answer).unwrap_or(answer)))
    }
}
