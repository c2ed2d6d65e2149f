use pellucid_checks::{Finding, Severity};
use pellucid_ir::Ownership;
use pellucid_report::findings;

use super::Outcome;
use crate::console::{self, count};
use crate::error::Error;
use crate::project::{Input, Project};

/// Report bugs. Runs none of the program's code
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid check src --notes")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Also show notes, which never change the exit status
    #[arg(long)]
    notes: bool,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let project = Project::load(&arguments.input)?;
    let (program, places) = (&project.program, project.places());
    project.remark_on_gaps(&places, false);
    let mut found =
        console::with_progress("Analyzing", || pellucid_checks::check(program, &pellucid_points_to::analyze(program)));
    found.retain(|finding| arguments.notes || finding.severity != Severity::Note);
    match arguments.format {
        Format::Json => console::print(|out| findings::write_json(out, &found, &places))?,
        Format::Text => {
            console::print_styled(|out| findings::write_text(out, &found, &places))?;
            let files = program.modules.iter().filter(|module| module.ownership == Ownership::Project).count();
            console::remark(format_args!("Checked {}: {}.", count(files, "file"), summary(&found)));
        }
    }
    Ok(if found.iter().all(|finding| finding.severity == Severity::Note) { Outcome::Fine } else { Outcome::Unmet })
}

fn summary(found: &[Finding]) -> String {
    let counts: Vec<String> = [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .map(|severity| (found.iter().filter(|finding| finding.severity == severity).count(), severity.name()))
        .filter(|&(number, _)| number > 0)
        .map(|(number, noun)| count(number, noun))
        .collect();
    if counts.is_empty() { "no findings".to_owned() } else { counts.join(", ") }
}
