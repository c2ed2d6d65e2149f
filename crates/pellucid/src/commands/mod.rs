//! One command a file.

pub mod audit;
pub mod check;
pub mod explain;
pub mod graph;
pub mod inspect;
pub mod instrument;
pub mod instrument_text;
pub mod record;
pub mod replay;
pub mod run;

use clap::builder::{PossibleValuesParser, TypedValueParser};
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

fn string_domain() -> impl TypedValueParser<Value = StringDomain> {
    PossibleValuesParser::new(StringDomain::ALL.map(StringDomain::name)).try_map(|name| name.parse::<StringDomain>())
}
