use super::Outcome;
use crate::analyses::Choice;
use crate::error::Error;
use crate::execution::Execution;

/// Run a program under dynamic analyses. This really runs it, with Node and with all your rights
#[derive(clap::Args)]
#[command(
    after_help = "The exit status is the program's.\n\nExample: pellucid run --analysis coverage test.js -- --quick"
)]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    execution: Execution,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let mut launch = arguments.execution.launch()?;
    launch.analyses = arguments.choice.analyses()?;
    let (status, observations) = launch.run()?;
    arguments.choice.report_run(&launch.analyses, observations.as_ref())?;
    pellucid_dynamic::exit_as(status)
}
