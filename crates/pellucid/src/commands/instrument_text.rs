use std::io;

use super::Outcome;
use crate::error::Error;

/// Answer the runtime of `run` on stdin and stdout, where it has no channel to its parent
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Result<Outcome, Error> {
    pellucid_instrument::serve(io::stdin().lock(), io::stdout().lock(), |question| {
        pellucid_instrument::answer(question, None)
    })
    .map_err(Error::Output)?;
    Ok(Outcome::Fine)
}
