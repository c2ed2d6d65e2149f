use pellucid_cache::Cache;
use pellucid_models::Samplers;

use super::Outcome;
use crate::error::Error;
use crate::input::embedded_engine;

/// Serve an editor on stdin and stdout. Runs only parts of libraries, in a sandbox
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid lsp")]
pub struct Arguments {
    /// Editors pass this, and it is the only way
    #[arg(long, hide = true)]
    stdio: bool,
    /// VS Code passes this. The server ends with its stdin anyway
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<String>,
}

pub fn run() -> Result<Outcome, Error> {
    let was_shut_down =
        pellucid_lsp::serve(Samplers::new(embedded_engine(), Cache::of_user())).map_err(Error::Usage)?;
    Ok(if was_shut_down { Outcome::Fine } else { Outcome::Unmet })
}
