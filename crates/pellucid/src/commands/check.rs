use std::path::PathBuf;
use std::time::Instant;

use pellucid_checks::{Finding, Options, Severity};
use pellucid_flow::Summary;
use pellucid_ir::Ownership;
use pellucid_report::findings;

use super::{Engine, Events, Format, Outcome};
use crate::console::{self, count};
use crate::error::Error;
use crate::project::{Input, Project};
use crate::rule_file::RuleFile;

/// Report bugs. Runs only parts of libraries, in a sandbox
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid check src --notes")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Also report what fails for only some of the values that can arrive
    #[arg(long)]
    strict: bool,
    /// Also show notes, which never change the exit status
    #[arg(long)]
    notes: bool,
    /// Also show how much of the code is proven safe
    #[arg(long)]
    stats: bool,
    /// Also report what these rules derive
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    events: Events,
    #[command(flatten)]
    engine: Engine,
    /// Print how long each phase takes. For benchmarks
    #[arg(long, hide = true)]
    timings: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let mut start = Instant::now();
    let mut lap = |phase: &str| {
        let took = std::mem::replace(&mut start, Instant::now()).elapsed();
        if arguments.timings {
            console::remark(format_args!("timing: {phase} {:.4}", took.as_secs_f64()));
        }
    };
    let rule_files = arguments.rules.iter().map(|path| RuleFile::load(path, true)).collect::<Result<Vec<_>, _>>()?;
    let project = Project::load(&arguments.input, None)?;
    lap("load");
    let (program, places) = (&project.program, project.places());
    project.remark_on_gaps(&places, false);
    let &Arguments { strict, notes, stats, .. } = arguments;
    let options = Options { strict, notes, stats, events: arguments.events.policy(), flow: arguments.engine.options() };
    let facts = console::with_progress("Finding what calls what", || project.facts(options.flow.strings));
    lap("points-to");
    let mut report = console::with_progress("Checking", || pellucid_checks::check(program, facts, options));
    lap("flow");
    for (rules, path) in rule_files.iter().zip(&arguments.rules) {
        report.add(program, options, rules.findings(path, &arguments.input, project, facts)?);
    }
    match arguments.format {
        Format::Json => console::print(|out| findings::write_json(out, &report, &places))?,
        Format::Text => {
            console::print_styled(|out| findings::write_text(out, &report, &places))?;
            let files = program
                .modules
                .iter()
                .filter(|module| module.ownership == Ownership::Project && !module.source.is_inline())
                .count();
            console::remark(format_args!("Checked {}: {}.", count(files, "file"), summary(&report.findings)));
            remark_on_budget(report.summary);
        }
    }
    let is_fine = report.findings.iter().all(|finding| finding.severity == Severity::Note);
    Ok(if is_fine { Outcome::Fine } else { Outcome::Unmet })
}

fn remark_on_budget(Summary { functions, out_of_budget, given_up, .. }: Summary) {
    if out_of_budget + given_up > 0 {
        let some = count(out_of_budget + given_up, "function");
        console::remark(format_args!(
            "In {some} of {functions} the step budget ran out, and points-to answered for the rest."
        ));
    }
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
