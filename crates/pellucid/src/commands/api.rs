use pellucid_queries::api::Surface;
use pellucid_report::api;

use super::Outcome;
use crate::console;
use crate::error::Error;
use crate::input::{Input, keep, remark_at};

/// List the library and host members that a program uses, and its capabilities
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid api server.js --format dts")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// Declarations of what the program uses of its libraries
    Dts,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let loader = arguments.input.loader()?;
    let alone = keep(console::with_progress("Loading", || loader.load_without_packages())?);
    let outer = console::with_progress("Analyzing", || keep(alone.analyze_calls()));
    if arguments.format == Format::Dts {
        return console::print(|out| {
            api::write_declarations(out, &pellucid_queries::api::stubs(&alone.program, outer))
        })
        .map(|()| Outcome::Fine);
    }
    let whole = arguments.input.load_with(loader)?;
    remark_at(whole, whole.gaps(true));
    let surface = console::with_progress("Analyzing", || {
        Surface::new((&whole.program, keep(whole.analyze_calls())), (&alone.program, outer))
    });
    console::print(|out| match arguments.format {
        Format::Json => api::write_json(out, &surface, &whole.places()),
        _ => api::write_text(out, &surface, &whole.places()),
    })?;
    Ok(Outcome::Fine)
}
