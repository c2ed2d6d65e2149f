use std::path::{Path, PathBuf};
use std::time::Duration;

use pellucid_project::RuleFile;
use pellucid_report::rules::name;
use pellucid_rules::{Database, Limits, RelationId, Verdict, files};
use pellucid_smt::Solver;

use super::{Format, Outcome};
use crate::error::{Error, on_file};
use crate::input::{Input, remark_at};
use crate::{console, destination};

/// Solve or verify a program in Datalog with lattices
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid rules run paths.dl -F facts -D out")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Run(Run),
    Verify(Verify),
    /// Print the facts that rules get about a JavaScript project
    #[command(after_help = "Example: pellucid rules schema")]
    Schema,
}

/// Find the least solution, and write the `.output` relations
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid rules run paths.dl --explain 'path(1, 3)'")]
struct Run {
    file: PathBuf,
    /// Where NAME.facts is, for each `.input`
    #[arg(short = 'F', long, value_name = "DIR", default_value = ".")]
    fact_dir: PathBuf,
    /// Where NAME.csv goes, for each `.output`. `-` is the standard output
    #[arg(short = 'D', long, value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    /// Give the rules the facts of this JavaScript program
    #[arg(long, value_name = "PATH")]
    project: Vec<PathBuf>,
    /// Print how this fact is derived, and write no files
    #[arg(long, value_name = "FACT")]
    explain: Option<String>,
    /// Stop if a cell rises more often
    #[arg(long, value_name = "N", default_value_t = Limits::default().rises)]
    max_rises: u32,
    /// Stop if there are more facts
    #[arg(long, value_name = "N", default_value_t = Limits::default().facts as u32)]
    max_facts: u32,
}

/// Prove the laws of the lattices and functions, or find counter-examples
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid rules verify intervals.dl")]
struct Verify {
    file: PathBuf,
    /// For each question to the SMT solver
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::seconds)]
    timeout: Duration,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    match &arguments.command {
        Command::Run(arguments) => solve(arguments),
        Command::Verify(arguments) => verify(arguments),
        Command::Schema => {
            console::print(|out| out.write_all(pellucid_queries::facts::SCHEMA.as_bytes())).map(|()| Outcome::Fine)
        }
    }
}

fn solve(arguments: &Run) -> Result<Outcome, Error> {
    let rules = RuleFile::load(&arguments.file, !arguments.project.is_empty())?;
    let limits = Limits { rises: arguments.max_rises, facts: arguments.max_facts as usize };
    let mut database = Database::new(&rules.program, limits, arguments.explain.is_some());
    let read_fact =
        |text: &String| database.read_fact(text).map_err(|cause| Error::Usage(format!("--explain: {cause}")));
    let sought = arguments.explain.as_ref().map(read_fact).transpose()?;
    let shown = rules
        .program
        .relations
        .iter_enumerated()
        .filter(|(_, it)| it.prints_size || !it.outputs.is_empty())
        .map(|(id, _)| id);
    let wanted: Vec<RelationId> = sought.as_ref().map_or_else(|| shown.collect(), |(id, _)| vec![*id]);
    if wanted.is_empty() {
        console::remark("remark: the program has no `.output`");
    }
    rules.read_inputs(&mut database, &arguments.fact_dir)?;
    if !arguments.project.is_empty() {
        let input = Input { paths: arguments.project.clone(), ..Input::default() };
        let project = input.load()?;
        remark_at(project, project.gaps(true));
        let facts = console::with_progress("Finding what calls what", || project.facts(Default::default()));
        rules.add_project(&mut database, &wanted, project, &facts)?;
    }
    console::with_progress("Solving", || rules.solve(&mut database, &wanted))?;
    let Some((id, key)) = sought else {
        for &id in &wanted {
            write(&database, id, &arguments.output_dir)?;
        }
        return Ok(Outcome::Fine);
    };
    let derivation = database.explain(id, &key);
    console::print(|out| {
        if derivation.is_empty() {
            writeln!(out, "It is not derived.")
        } else {
            rules.texts.write_derivation(out, &derivation)
        }
    })?;
    Ok(if derivation.is_empty() { Outcome::Unmet } else { Outcome::Fine })
}

fn write(database: &Database, id: RelationId, folder: &Path) -> Result<(), Error> {
    let relation = &database.program().relations[id];
    if relation.prints_size {
        console::print(|out| writeln!(out, "{}\t{}", relation.name, database.count(id)))?;
    }
    for channel in &relation.outputs {
        match &channel.file {
            Some(file) if folder != "-" => {
                on_file(folder, std::fs::create_dir_all(folder))?;
                destination::replace_file(&folder.join(file), |out| files::write(database, id, channel, out))?;
            }
            _ => console::print(|out| {
                writeln!(out, "---------------\n{}\n{}\n===============", relation.name, relation.columns.join("\t"))?;
                files::write(database, id, channel, out)?;
                writeln!(out, "===============")
            })?,
        }
    }
    Ok(())
}

fn verify(arguments: &Verify) -> Result<Outcome, Error> {
    let (rules, mut solver) = (RuleFile::load_either_way(&arguments.file)?, Solver::find());
    let laws = console::with_progress("Verifying", || {
        pellucid_rules::verify(&rules.program, solver.as_mut(), arguments.timeout)
    });
    match arguments.format {
        Format::Text => console::print_styled(|out| rules.texts.write_verdicts(out, &laws))?,
        Format::Json => console::print(|out| rules.texts.write_verdicts_as_json(out, &laws))?,
    }
    let [proved, refuted, unproved] =
        ["proved", "refuted", "unproved"].map(|kind| laws.iter().filter(|it| name(&it.verdict) == kind).count());
    console::remark(format_args!(
        "{}: {proved} proved, {refuted} refuted, {unproved} unproved.",
        console::count(laws.len(), "law")
    ));
    if laws.iter().any(|it| it.verdict == Verdict::NoSolver) {
        console::remark(format_args!(
            "Laws about infinite types need an SMT solver: {}.",
            pellucid_smt::HOW_TO_INSTALL
        ));
    }
    Ok(if proved == laws.len() { Outcome::Fine } else { Outcome::Unmet })
}
