use pellucid_dynamic::BuiltIn;
use pellucid_dynamic::report::audit;
use pellucid_flow::StringDomain;

use super::{Format, Outcome};
use crate::console::{self, count};
use crate::destination::Destination;
use crate::error::Error;
use crate::execution::Execution;
use crate::input::{HostName, Input, working_dir};

/// List the calls and values of a run that the static result does not cover. This really runs the program
#[derive(clap::Args)]
#[command(after_help = "The program's own output goes to stderr.\n\nExample: pellucid audit --dependencies test.js")]
pub struct Arguments {
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    execution: Execution,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let mut launch = arguments.execution.launch()?;
    (launch.analyses.built_ins, launch.leaves_stdout) = (vec![BuiltIn::CallGraph, BuiltIn::Values], true);
    arguments.destination.check()?;
    let input = Input {
        paths: vec![launch.entry.clone()],
        dependencies: launch.patterns.dependencies,
        host: Some(HostName::Node),
        ..Input::default()
    };
    let (project, working_dir) = (input.load()?, working_dir()?);
    arguments.destination.spare(&project.program)?;

    let (status, observations) = launch.run()?;
    let observations =
        observations.ok_or_else(|| Error::Usage(format!("Node ended without its `exit` event ({status})")))?;
    if !status.success() {
        console::remark(format_args!("remark: the program failed ({status})"));
    }
    let found = console::with_progress("Analyzing", || {
        pellucid_dynamic::audit(
            &project.program,
            project.analyze_calls().call_graph(),
            &project.facts(StringDomain::default()),
            &observations,
        )
    });
    arguments.destination.write(|out| match arguments.format {
        Format::Text => audit::write_text(out, &found, &project.places(), &working_dir),
        Format::Json => audit::write_json(out, &found, &project.places(), &working_dir),
    })?;
    let files = found.missed_files.len();
    let missed = found.missed.len() + files;
    console::remark(format_args!(
        "The static result misses {missed} of {}.",
        count(found.observed + files, "observation")
    ));
    Ok(if missed == 0 { Outcome::Fine } else { Outcome::Unmet })
}
