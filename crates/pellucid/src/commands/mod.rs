//! One command a file.

pub mod api;
pub mod audit;
pub mod check;
pub mod completions;
pub mod explain;
pub mod explore;
pub mod graph;
pub mod inspect;
pub mod instrument;
pub mod instrument_text;
pub mod learn;
pub mod lsp;
pub mod model;
pub mod record;
pub mod replay;
pub mod rules;
pub mod run;
pub mod sample;

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use pellucid_events::Policy;
use pellucid_flow::{SolverKind, StringDomain};

pub enum Outcome {
    Fine,
    /// There are findings, or a goal was not met.
    Unmet,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
struct Events {
    /// Which turns of the event loop are kept apart
    #[arg(long, value_enum, value_name = "POLICY", default_value = "listener")]
    events: PolicyName,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PolicyName {
    /// None: listeners may run at any time
    Baseline,
    /// Those after different sets of events
    Event,
    /// Those with different sets of waiting listeners
    Listener,
}

impl Events {
    fn policy(&self) -> Policy {
        match self.events {
            PolicyName::Baseline => Policy::Baseline,
            PolicyName::Event => Policy::Event,
            PolicyName::Listener => Policy::Listener,
        }
    }
}

#[derive(clap::Args)]
struct Engine {
    /// How strings that are not one constant are told apart
    #[arg(long, value_name = "NAME", default_value = StringDomain::default().name(), value_parser = string_domain())]
    strings: StringDomain,
    /// The steps that the analysis of each function may spend on following calls
    #[arg(long, value_name = "STEPS")]
    budget: Option<u64>,
    /// Use the slow reference solver. For benchmarks
    #[arg(long, hide = true)]
    dense: bool,
}

impl Engine {
    fn options(&self) -> pellucid_flow::Options {
        let solver = if self.dense { SolverKind::Dense } else { SolverKind::Sparse };
        pellucid_flow::Options { strings: self.strings, solver, budget: self.budget }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0).ok_or("it is no number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(YEAR)))
}

fn string_domain() -> impl TypedValueParser<Value = StringDomain> {
    PossibleValuesParser::new(StringDomain::ALL.map(StringDomain::name)).try_map(|name| name.parse::<StringDomain>())
}
