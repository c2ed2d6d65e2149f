use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use pellucid_learn::{Api, Options, Progress, Session, Task, report};
use pellucid_learned::{LearnedRule, Question};
use pellucid_models::{ModelsFolder, Subject};
use pellucid_syntax::relative_path;

use super::{Format, Outcome};
use crate::error::{Error, on_file};
use crate::input::{embedded_engine, working_dir};
use crate::{console, destination, target};

/// Learn a rule of the analysis from programs. It runs them and their mutants: in a sandbox, or under Node if they need
/// it
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid learn this --api 'underscore#each' --corpus examples --save")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Learn what `this` is where a function calls back
    #[command(
        after_help = "Example: pellucid learn this --api Array.prototype.filter --corpus programs -o filter.rule"
    )]
    This(Learn),
    Test(Test),
}

#[derive(clap::Args)]
struct Learn {
    /// A built-in such as Array.prototype.filter, or PACKAGE#EXPORT, or FILE#EXPORT
    #[arg(long, value_name = "NAME")]
    api: String,
    /// A folder of programs that call it: plain files, or tests of test262
    #[arg(long, value_name = "DIR")]
    corpus: PathBuf,
    /// Write the rule here
    #[arg(short, long, value_name = "RULE")]
    output: Option<PathBuf>,
    /// Put the rule in .pellucid/models, where `check` and `graph` find it
    #[arg(long)]
    save: bool,
    /// The same seed gives the same rule
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// When to stop looking for counter-examples
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = super::seconds)]
    timeout: Duration,
    /// Learn from the corpus alone, with no counter-examples
    #[arg(long)]
    no_refine: bool,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also count what blind mutation needs. For benchmarks
    #[arg(long, hide = true)]
    blind: bool,
}

/// Score a rule on other programs
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid learn test filter.rule --corpus test262/test/built-ins/Array")]
struct Test {
    rule: PathBuf,
    /// A folder of programs: plain files, or tests of test262
    #[arg(long, value_name = "DIR")]
    corpus: PathBuf,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    match &arguments.command {
        Command::This(arguments) => learn(Question::This, arguments),
        Command::Test(arguments) => test(arguments),
    }
}

/// `folder` is where the subject's module is looked for.
fn in_session<T>(
    question: Question,
    subject: &Subject,
    folder: &Path,
    corpus: &Path,
    work: impl FnOnce(&Session) -> Result<T, String>,
) -> Result<T, Error> {
    let complaint = |cause: &dyn std::fmt::Display| Error::Usage(format!("{subject}: {cause}"));
    // A package may be installed beside the programs alone.
    let beside_corpus = |module| target::file_of(module, &corpus.canonicalize().unwrap_or_default());
    let file = subject
        .module
        .as_deref()
        .map(|module| target::file_of(module, folder).or_else(|cause| beside_corpus(module).or(Err(cause))));
    let file = file.transpose().map_err(|cause| complaint(&cause))?;
    let library = file.as_deref().and_then(|file| target::library(file).ok());
    let api = Api { module: subject.module.clone().zip(file), path: subject.path.clone(), library };
    let (sandbox, progress) =
        (embedded_engine().ok_or_else(|| complaint(&"cannot start the sandbox"))?, Progress::default());
    let status = || {
        let [runs, found] = [&progress.runs, &progress.counter_examples].map(|it| it.load(Ordering::Relaxed));
        format!("{runs} programs run, {found} counter-examples")
    };
    console::with_status(status, || {
        work(&Session { task: Task::of(question), api: &api, corpus, sandbox, progress: &progress })
    })
    .map_err(|cause| complaint(&cause))
}

fn learn(question: Question, arguments: &Learn) -> Result<Outcome, Error> {
    let (subject, working_dir) = (target::subject(&arguments.api), working_dir()?);
    if let Some(path) = &arguments.output {
        destination::check_output(path)?;
    }
    let folder = ModelsFolder::of(&working_dir);
    let local = folder.localize(&subject, &working_dir);
    let options = Options {
        seed: arguments.seed,
        timeout: arguments.timeout,
        refines: !arguments.no_refine,
        measures_blind: arguments.blind,
    };
    let learned = in_session(question, &subject, &working_dir, &arguments.corpus, |session| {
        session.learn(local.to_string(), &options)
    })?;
    if let Some(path) = &arguments.output {
        destination::write_file(path, |out| write!(out, "{}", learned.rule))?;
    }
    console::print(|out| match arguments.format {
        Format::Text => report::write_rule(out, &learned),
        Format::Json => report::write_rule_as_json(out, &learned),
    })?;
    if !learned.is_complete {
        console::remark("Time ran out (--timeout) while counter-examples still turned up, so the rule may be unsound.");
        return Ok(Outcome::Unmet);
    }
    if arguments.save {
        let path = folder.path_for(&local, "rule");
        destination::write_file_and_folder(&path, &learned.rule.to_string())?;
        console::remark(format_args!("Saved as {}.", relative_path(&path, &working_dir)));
    }
    Ok(Outcome::Fine)
}

fn test(arguments: &Test) -> Result<Outcome, Error> {
    let (text, working_dir) =
        (on_file(&arguments.rule, std::fs::read(&arguments.rule)).map(pellucid_workspace::decode)?, working_dir()?);
    let learned: LearnedRule =
        text.parse().map_err(|cause| Error::Usage(format!("{}: {cause}", arguments.rule.display())))?;
    let (subject, folder) = (Subject::parse(&learned.api), ModelsFolder::of(&working_dir));
    let score = in_session(learned.question, &subject, &folder.root, &arguments.corpus, |session| {
        session.score(&learned.rule)
    })?;
    console::print(|out| match arguments.format {
        Format::Text => report::write_score(out, &score, &working_dir),
        Format::Json => report::write_score_as_json(out, &score),
    })?;
    Ok(if score.unsound.is_empty() { Outcome::Fine } else { Outcome::Unmet })
}
