use std::io;

use super::Outcome;
use crate::error::Error;

/// Answer the runtime of `run` on stdin and stdout, where it has no channel to its parent
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Result<Outcome, Error> {
    let mut service = pellucid_instrument::Service::default();
    pellucid_instrument::serve(io::stdin().lock(), io::stdout().lock(), |question| service.answer(question))
        .map_err(Error::Output)?;
    Ok(Outcome::Fine)
}
