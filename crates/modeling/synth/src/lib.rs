//! Synthesizes a readable JavaScript model of an opaque function. Internal to Pellucid: not a public API.
//!
//! `oracle` traces the function through proxies, on what `inputs` draws. `structure` finds the loops and branches in
//! the traces, and `solve` the expressions that the traces show. `search` finds the rest, such as how a result is
//! built, by random changes that `program` runs. After `cleanup`, Node holds the printed model against the original.
//! docs/manual/model.md has more. Nothing here knows any particular function.

mod case;
mod cleanup;
pub mod codeql;
mod inputs;
mod oracle;
mod program;
mod search;
mod solve;
mod structure;
mod task;
mod value;

use std::sync::atomic::AtomicUsize;
use std::time::{Duration, Instant};

use case::{Case, Input};
use fastrand::Rng;
use inputs::{Prober, Signature};
pub use oracle::Target;
use oracle::{Answer, Oracle};
pub use program::flows::Flow;
use program::{Machine, Node};
pub use search::Fitness;
use task::Task;

/// The search uses this many inputs, and as many fresh ones have to agree under Node.
const CASES: usize = 1500;
const FRESH: usize = 1500;
const FEWEST_FRESH: usize = 1000;
const FIRST_ROUNDS: usize = 2;
const MOST_DISAGREEMENTS: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Node(#[from] pellucid_sandbox::Failure),
    #[error("the example {0}: {1}")]
    Example(String, String),
    #[error("it needs an example, such as --example '{{args: [[1, 2], x => x > 1]}}'")]
    NoExample,
    #[error("it makes {0}, and a model can make only primitives, arrays and plain objects")]
    Unsupported(String),
    #[error("it does not return for most inputs that are like the examples")]
    Hangs,
    #[error("it gives different results for one input, so it depends on time, chance or earlier calls")]
    Volatile,
}

pub struct Options {
    /// JavaScript, as in `{this: [1, 2], args: [x => x > 1]}`.
    pub examples: Vec<String>,
    pub seed: u64,
    pub timeout: Duration,
    pub fitness: Fitness,
}

#[derive(Default)]
pub struct Progress {
    pub candidates: AtomicUsize,
    /// The share of the cases that the best candidate gets right.
    pub percent_right: AtomicUsize,
}

pub struct Model {
    /// A file of CommonJS that exports the function.
    pub text: String,
    pub flows: Vec<Flow>,
    /// The number of fresh inputs on which the model has agreed with the original or, if time has run out, an input on
    /// which it does not.
    pub verdict: Result<usize, CounterExample>,
}

pub struct CounterExample {
    /// The input, in the form of an example.
    pub input: String,
    pub original: String,
    pub model: String,
}

/// A search can be stuck on a wrong guess about the parameters, so each longer one starts with new experiments.
pub fn synthesize(target: &Target, options: &Options, progress: &Progress) -> Result<Model, Error> {
    let (mut oracle, deadline) = (Oracle::new(target), Instant::now() + options.timeout);
    let examples = examples(&mut oracle, target, &options.examples)?;
    let mut session =
        Session { oracle, rng: Rng::with_seed(options.seed), examples, fitness: options.fitness, deadline, progress };
    let (mut best, mut rounds) = (session.search(FIRST_ROUNDS)?, FIRST_ROUNDS);
    while best.0.verdict.is_err() && Instant::now() < deadline {
        rounds += 1;
        best = std::cmp::min_by_key(best, session.search(rounds)?, |(_, failures)| *failures);
    }
    Ok(best.0)
}

struct Session<'a> {
    oracle: Oracle,
    rng: Rng,
    examples: Vec<Input>,
    fitness: Fitness,
    deadline: Instant,
    progress: &'a Progress,
}

impl Session<'_> {
    /// Searches for a model, and says how many cases it gets wrong.
    fn search(&mut self, rounds: usize) -> Result<(Model, usize), Error> {
        let Session { oracle, rng, examples, .. } = self;
        let (signature, preamble) = Prober { oracle, rng, signature: Signature::of(examples) }.probe()?;
        let inputs = examples.iter().cloned().chain(signature.generate(rng, CASES)).collect();
        let mut task = Task { signature, preamble: program::block(preamble), cases: Vec::new() };
        add_cases(&mut task, oracle, inputs)?;
        if task.cases.len() < CASES / 2 {
            return Err(Error::Hangs);
        }
        loop {
            let found = search::search(&task, rng.u64(..), rounds, self.fitness, self.deadline, self.progress);
            let is_lost = !found.failures.is_empty();
            let body = cleanup::clean(found.body, &task.cases, task.first_variable());
            let text = program::print(&body, &task.signature);
            let mut machine = Machine::default();
            let mut failures: Vec<usize> =
                found.failures.into_iter().filter(|&at| !machine.agrees(&body, &[], &task.cases[at])).collect();
            let mut agreed = 0;
            while failures.is_empty() && agreed < FEWEST_FRESH {
                let inputs = task.signature.generate(rng, FRESH);
                let (real, ours) = (oracle.digests(&inputs, None)?, oracle.digests(&inputs, Some(&text))?);
                agreed += Some(real.iter().flatten().count()).filter(|&count| count > 0).ok_or(Error::Hangs)?;
                let differing = inputs
                    .into_iter()
                    .zip(real.iter().zip(&ours))
                    .filter(|(_, (real, ours))| real.is_some() && real != ours);
                let before = task.cases.len();
                add_cases(&mut task, oracle, differing.map(|(input, _)| input).take(MOST_DISAGREEMENTS).collect())?;
                failures.extend(before..task.cases.len());
            }
            let smallest =
                failures.iter().map(|&at| &task.cases[at]).min_by_key(|case| program::describe_call(case).len());
            if smallest.is_none() || is_lost || Instant::now() >= self.deadline {
                let verdict = smallest.map_or(Ok(agreed), |case| Err(CounterExample::new(&body, case)));
                return Ok((
                    Model { text, flows: program::flows::flows(&body, &task.signature), verdict },
                    failures.len(),
                ));
            }
        }
    }
}

fn examples(oracle: &mut Oracle, target: &Target, texts: &[String]) -> Result<Vec<Input>, Error> {
    oracle.arity()?;
    let described = texts.iter().map(|text| oracle.example(text)).collect::<Result<Vec<_>, _>>()?;
    if let Some((_, Some(thrown))) = described.first()
        && described.iter().all(|(_, thrown)| thrown.is_some())
    {
        return Err(Error::Example(texts[0].clone(), format!("the call throws {thrown}")));
    }
    let mut examples: Vec<Input> = described.into_iter().map(|(input, _)| input).collect();
    if target.module.is_none() && examples.is_empty() {
        examples.extend(inputs::guess_example(oracle, target)?);
    }
    for answer in oracle.answers(Some(&examples).filter(|all| !all.is_empty()).ok_or(Error::NoExample)?)? {
        match answer {
            Answer::Trace(_) => {}
            Answer::Unsupported(what) => return Err(Error::Unsupported(what)),
            Answer::Hang => return Err(Error::Hangs),
        }
    }
    let repeated: Vec<Input> = examples.iter().cycle().take(20 * examples.len()).cloned().collect();
    let digests = oracle.digests(&repeated, None)?;
    if digests[examples.len()..] == digests[..digests.len() - examples.len()] {
        Ok(examples)
    } else {
        Err(Error::Volatile)
    }
}

/// An input on which the function does not return is none that it is meant for.
fn add_cases(task: &mut Task, oracle: &mut Oracle, inputs: Vec<Input>) -> Result<(), Error> {
    let (traces, parameters) = (oracle.traces(&inputs)?, task.signature.parameters.len());
    task.cases
        .extend(inputs.into_iter().zip(traces).filter_map(|(input, trace)| Some(Case::new(input, trace?, parameters))));
    Ok(())
}

impl CounterExample {
    fn new(body: &Node, case: &Case) -> CounterExample {
        let mut machine = Machine::default();
        let mut run = machine.start(case, &[]);
        let stop = run.finish(body);
        CounterExample {
            input: program::describe_call(case),
            original: program::describe_outcome(case, None),
            model: program::describe_outcome(case, Some((&run, stop))),
        }
    }
}
