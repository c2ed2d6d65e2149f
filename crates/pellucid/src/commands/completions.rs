use super::Outcome;
use crate::console;
use crate::error::Error;

/// Print a script with which a shell completes Pellucid's commands
#[derive(clap::Args)]
#[command(after_help = "Example: source <(pellucid completions bash)")]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command) -> Result<Outcome, Error> {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "pellucid", &mut script);
    console::print(|out| out.write_all(&script)).map(|()| Outcome::Fine)
}
