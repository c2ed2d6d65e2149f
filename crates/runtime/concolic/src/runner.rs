//! Runs inputs in a process, and starts another when one has hung or ended.

use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::json;

use crate::input::Value;
use crate::trace::{Answer, Ending, Outcome, Site, SiteId};
use crate::{Error, Node, Process, Silence};

const LONGEST_LOAD: Duration = Duration::from_secs(60);
const LONGEST_RUN: Duration = Duration::from_secs(2);

/// What loading the function has shown.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Loaded {
    pub is_module: bool,
    pub is_class: bool,
    error: Option<String>,
}

pub struct Runner<'n> {
    node: &'n dyn Node,
    is_plain: bool,
    /// The running process, with our number for each of its sites.
    process: Option<(Box<dyn Process>, Vec<SiteId>)>,
    pub loaded: Loaded,
    pub sites: Vec<Site>,
    numbers: FxHashMap<Site, SiteId>,
    pub count: usize,
}

impl<'n> Runner<'n> {
    /// A plain one runs the code as it is, and gives only outcomes.
    pub fn new(node: &'n dyn Node, is_plain: bool) -> Runner<'n> {
        Runner {
            node,
            is_plain,
            process: None,
            loaded: Loaded::default(),
            sites: Vec::new(),
            numbers: FxHashMap::default(),
            count: 0,
        }
    }

    fn start(&mut self) -> Result<Box<dyn Process>, Error> {
        let mut process = self.node.start(self.is_plain).map_err(Error)?;
        let greeting = process.receive(LONGEST_LOAD).map_err(|silence| match silence {
            Silence::Timeout => Error("it does not finish loading".to_owned()),
            Silence::Ended => Error("Node ends as it loads".to_owned()),
        })?;
        self.loaded = serde_json::from_str(&greeting).map_err(garbled)?;
        self.loaded.error.clone().map_or(Ok(process), |cause| Err(Error(cause)))
    }

    pub fn run(&mut self, input: &Value) -> Result<Answer, Error> {
        let (mut process, mut numbers) =
            self.process.take().map_or_else(|| self.start().map(|process| (process, Vec::new())), Ok)?;
        self.count += 1;
        process.send(&json!(input.to_call().expression()).to_string());
        let mut answer: Answer = match process.receive(LONGEST_RUN) {
            Ok(line) => serde_json::from_str(&line).map_err(garbled)?,
            Err(silence) => {
                let ending = if silence == Silence::Timeout { Ending::Hangs } else { Ending::Exits };
                return Ok(Answer { outcome: Outcome { ending, ..Outcome::default() }, ..Answer::default() });
            }
        };
        for site in std::mem::take(&mut answer.trace.new_sites) {
            numbers.push(*self.numbers.entry(site).or_insert_with_key(|site| {
                self.sites.push(site.clone());
                self.sites.len() - 1
            }));
        }
        answer.renumber_sites(|site| numbers.get(site).copied().unwrap_or_default());
        // Whatever the call still waits for would disturb later runs.
        self.process = (answer.outcome.ending != Ending::Waits).then_some((process, numbers));
        Ok(answer)
    }
}

fn garbled(cause: serde_json::Error) -> Error {
    Error(format!("it has disturbed the tracer: {cause}"))
}
