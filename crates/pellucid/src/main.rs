//! The `pellucid` command.

mod analyses;
mod commands;
mod console;
mod destination;
mod error;
mod execution;
mod input;
mod recording;
mod skipped;
mod target;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Loading allocates many small objects on several threads, which the system's allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Finds bugs in JavaScript that has no type annotations, and shows what calls what.
#[derive(Parser)]
#[command(
    version,
    after_help = "Example: pellucid check\n\n\
        Exit status: 0 fine, 1 findings or no path, 2 bad usage or unreadable input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(commands::check::Arguments),
    Graph(commands::graph::Arguments),
    Inspect(commands::inspect::Arguments),
    Api(commands::api::Arguments),
    Sample(commands::sample::Arguments),
    Model(commands::model::Arguments),
    Learn(commands::learn::Arguments),
    Rules(commands::rules::Arguments),
    Explain(commands::explain::Arguments),
    Run(commands::run::Arguments),
    Record(commands::record::Arguments),
    Replay(commands::replay::Arguments),
    Audit(commands::audit::Arguments),
    Explore(commands::explore::Arguments),
    Instrument(commands::instrument::Arguments),
    Lsp(commands::lsp::Arguments),
    Completions(commands::completions::Arguments),
    InstrumentText(commands::instrument_text::Arguments),
}

fn main() -> ExitCode {
    pellucid::enable_sandbox();
    let outcome = match Arguments::parse().command {
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Graph(arguments) => commands::graph::run(&arguments),
        Command::Inspect(arguments) => commands::inspect::run(&arguments),
        Command::Api(arguments) => commands::api::run(&arguments),
        Command::Sample(arguments) => commands::sample::run(&arguments),
        Command::Model(arguments) => commands::model::run(&arguments),
        Command::Learn(arguments) => commands::learn::run(&arguments),
        Command::Rules(arguments) => commands::rules::run(&arguments),
        Command::Lsp(_) => commands::lsp::run(),
        Command::Completions(arguments) => commands::completions::run(&arguments, Arguments::command()),
        Command::Explain(arguments) => commands::explain::run(&arguments),
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Record(arguments) => commands::record::run(&arguments),
        Command::Replay(arguments) => commands::replay::run(&arguments),
        Command::Audit(arguments) => commands::audit::run(&arguments),
        Command::Explore(arguments) => commands::explore::run(&arguments),
        Command::Instrument(arguments) => commands::instrument::run(&arguments),
        Command::InstrumentText(arguments) => commands::instrument_text::run(&arguments),
    };
    match outcome {
        Ok(commands::Outcome::Fine) => ExitCode::SUCCESS,
        Ok(commands::Outcome::Unmet) => ExitCode::from(1),
        Err(error) => {
            console::complain(&error);
            ExitCode::from(2)
        }
    }
}
