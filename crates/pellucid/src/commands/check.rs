use std::path::{Path, PathBuf};
use std::time::Instant;

use pellucid_checks::{Options, Report};
use pellucid_diagnostics::{Finding, Severity};
use pellucid_events::EventGraph;
use pellucid_flow::Summary;
use pellucid_ir::{Module, Ownership};
use pellucid_project::{Baseline, Checker, Project};
use pellucid_report::{findings, html};

use super::{Engine, Events, Outcome};
use crate::console::{self, count};
use crate::destination::{self, Destination};
use crate::error::Error;
use crate::input::{Input, keep, remark_at};
use crate::skipped;

/// Report bugs. Runs only parts of libraries, in a sandbox
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid check src --notes")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Also report the kinds of finding that are right less than three times in four
    #[arg(long)]
    strict: bool,
    /// Also show notes, which never change the exit status
    #[arg(long)]
    notes: bool,
    /// Also list what a policy has silenced, and which policy
    #[arg(long)]
    suppressed: bool,
    /// Also show how much of the code is proven safe
    #[arg(long)]
    stats: bool,
    /// List the files and folders that are not checked, and the functions that are cut short
    #[arg(long)]
    skipped: bool,
    /// Also report what these rules derive
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    /// Report only the findings that are not in this file
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Write all the findings to the baseline, and report none
    #[arg(long, requires = "baseline")]
    update_baseline: bool,
    #[command(flatten)]
    events: Events,
    #[command(flatten)]
    engine: Engine,
    /// Print how long each phase takes. For benchmarks
    #[arg(long, hide = true)]
    timings: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations in GitHub Actions
    Github,
    /// One page with the call graph, which works offline
    Html,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let mut start = Instant::now();
    let mut lap = |phase: &str| {
        let took = std::mem::replace(&mut start, Instant::now()).elapsed();
        if arguments.timings {
            console::remark(format_args!("timing: {phase} {:.4}", took.as_secs_f64()));
        }
    };
    let &Arguments { strict, notes, stats, .. } = arguments;
    let options = Options { strict, notes, stats, events: arguments.events.policy(), flow: arguments.engine.options() };
    let loader = arguments.input.loader()?;
    let checker = Checker::new(options, &loader.config, &arguments.rules)?;
    let baseline = read_baseline(arguments, &loader.options.working_dir)?;
    arguments.destination.check()?;
    let project = arguments.input.load_with(checker.prepare(loader))?;
    arguments.destination.spare(&project.program)?;
    if arguments.skipped {
        skipped::list(project);
    }
    lap("load");
    remark_at(project, [project.gaps(false), checker.stray_ignores(project)].concat());
    let facts = console::with_progress("Finding what calls what", || keep(project.facts(options.flow.strings)));
    lap("points-to");
    let mut report = console::with_progress("Checking", || checker.check(project, facts))?;
    lap("flow");
    if arguments.skipped {
        skipped::list_functions(project, report.summary.out_of_budget.iter().copied());
    }

    let (all, places) = (report.findings.len(), project.places());
    if let Some(path) = &arguments.baseline
        && arguments.update_baseline
    {
        let text = Baseline::text(&report.findings, &places, path, project.working_dir());
        destination::write_file(path, |out| out.write_all(text.as_bytes()))?;
        report.findings.clear();
    }
    if let Some(baseline) = &baseline {
        baseline.remove_known(&mut report.findings, &places);
    }
    let unlisted = report.suppressed.take_if(|_| !arguments.suppressed).map_or(0, |silenced| silenced.len());
    print(arguments, &report, project)?;
    if !matches!(arguments.format, Format::Json | Format::Sarif) {
        let known =
            arguments.baseline.as_ref().map(|_| format!(", besides {} in the baseline", all - report.findings.len()));
        match checked_files(project) {
            0 if all == 0 => console::remark("Checked no file."),
            files => {
                let (files, found) = (count(files, "file"), summary(&report.findings));
                console::remark(format_args!("Checked {files}: {found}{}.", known.unwrap_or_default()));
            }
        }
        if unlisted > 0 {
            console::remark(format_args!(
                "Policy has silenced {}; --suppressed lists them.",
                count(unlisted, "finding")
            ));
        }
        remark_on_budget(&report.summary);
    }
    // JSON has the list itself.
    if !arguments.skipped && !matches!(arguments.format, Format::Json) {
        skipped::summarize(project);
    }
    let is_fine = report.findings.iter().all(|finding| finding.severity == Severity::Note);
    Ok(if is_fine { Outcome::Fine } else { Outcome::Unmet })
}

fn read_baseline(arguments: &Arguments, working_dir: &Path) -> Result<Option<Baseline>, Error> {
    match &arguments.baseline {
        None => Ok(None),
        Some(path) if !path.exists() && arguments.update_baseline => Ok(None),
        Some(path) if !path.exists() => {
            Err(Error::Usage(format!("{}: there is no such baseline; --update-baseline writes it", path.display())))
        }
        // Also before an update, which must not overwrite some other file.
        Some(path) => Ok(Some(Baseline::read(path, working_dir)?)),
    }
}

fn print(arguments: &Arguments, report: &Report, project: &'static Project) -> Result<(), Error> {
    let (destination, places) = (&arguments.destination, &project.places());
    match arguments.format {
        Format::Text => destination.write(|out| findings::write_text(out, report, places)),
        Format::Json => destination.write_plain(|out| findings::write_json(out, report, places)),
        Format::Sarif => destination.write_plain(|out| findings::write_sarif(out, report, places)),
        Format::Github => destination.write_plain(|out| findings::write_github(out, report, places)),
        Format::Html => {
            let calls = console::with_progress("Analyzing", || keep(project.analyze_calls()).call_graph());
            let events = EventGraph::new(&project.program, calls, arguments.events.policy()).edges();
            destination.write_plain(|out| html::write_html(out, Some(&report.findings), calls, &events, places))
        }
    }
}

/// A page counts once, and a file in a syntax that is not supported does not count.
fn checked_files(project: &Project) -> usize {
    let is_checked = |module: &&Module| {
        let is_unsupported = module.syntax_error.as_ref().is_some_and(|error| error.is_unsupported);
        module.ownership == Ownership::Project && !module.source.is_inline() && !is_unsupported
    };
    project.program.modules.iter().filter(is_checked).count()
}

fn remark_on_budget(Summary { functions, out_of_budget, given_up, .. }: &Summary) {
    if out_of_budget.len() + given_up > 0 {
        let some = count(out_of_budget.len() + given_up, "function");
        console::remark(format_args!(
            "In {some} of {functions} the step budget ran out, so less was found there. --skipped lists them."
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
