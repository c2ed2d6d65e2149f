use clap::builder::PossibleValuesParser;
use pellucid_checks::RULES;

use super::Outcome;
use crate::console;
use crate::error::Error;

/// Say what a rule reports, with an example
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid explain null-access")]
pub struct Arguments {
    /// [default: list the rules]
    #[arg(value_parser = PossibleValuesParser::new(RULES.map(|rule| rule.name)))]
    rule: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    console::print(|out| match RULES.iter().find(|rule| Some(rule.name) == arguments.rule.as_deref()) {
        Some(rule) => out.write_all(rule.explanation.as_bytes()),
        None => {
            for rule in RULES.iter() {
                writeln!(out, "{:22} {}", rule.name, rule.summary())?;
            }
            Ok(())
        }
    })?;
    Ok(Outcome::Fine)
}
