use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Duration;

use pellucid_models::{ModelsFolder, Subject};
use pellucid_syntax::relative_path;
use pellucid_synth::{CounterExample, Fitness, Options, Progress, Target, synthesize};

use super::Outcome;
use crate::error::Error;
use crate::input::working_dir;
use crate::{console, destination, target};

/// Synthesize a readable model of an opaque function. It really runs the function, under Node
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid model lodash#takeWhile --example '{args: [[1, 2, 3], x => x < 3]}' --save")]
pub struct Arguments {
    /// A built-in such as Array.prototype.shift, or FILE#EXPORT, or PACKAGE#EXPORT
    target: String,
    /// A call, as in `{this: [1, 2], args: [x => x > 1]}`. A built-in needs none
    #[arg(long, value_name = "EXPR", num_args = 1..)]
    example: Vec<String>,
    /// The same seed gives the same model
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// When to give up
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = super::seconds)]
    timeout: Duration,
    /// Also put the model in .pellucid/models, where `check` and `graph` find it
    #[arg(long)]
    save: bool,
    #[arg(long, value_enum, default_value = "js")]
    format: Format,
    /// Give no credit to a candidate that is partly right. For benchmarks
    #[arg(long, hide = true)]
    exact_fitness: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Js,
    /// Its flows, as rows of CodeQL's `summaryModel`
    Codeql,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let (subject, working_dir) = (target::subject(&arguments.target), working_dir()?);
    let fitness = if arguments.exact_fitness { Fitness::Exact } else { Fitness::Partial };
    let options =
        Options { examples: arguments.example.clone(), seed: arguments.seed, timeout: arguments.timeout, fitness };
    let progress = Progress::default();
    let status = || {
        let [candidates, right] = [&progress.candidates, &progress.percent_right].map(|it| it.load(Ordering::Relaxed));
        format!("Searching: {candidates} candidates, the best right on {right}% of the inputs")
    };
    let target = Target { module: subject.module.clone(), path: subject.path.clone() };
    let model = console::with_status(status, || synthesize(&target, &options, &progress))
        .map_err(|cause| Error::Usage(format!("{}: {cause}", arguments.target)))?;

    if arguments.format == Format::Codeql && model.verdict.is_ok() {
        let package = package_of(&subject, &working_dir);
        console::print(|out| {
            pellucid_synth::codeql::write_summaries(out, package.as_deref(), &subject.path, &model.flows)
        })?;
    } else {
        console::print(|out| out.write_all(model.text.as_bytes()))?;
    }
    match model.verdict {
        Ok(inputs) => console::remark(format_args!("The model agrees with the original on {inputs} fresh inputs.")),
        Err(CounterExample { input, original, model }) => {
            console::remark("Time ran out (--timeout). This is the best candidate, and it is wrong:");
            for (label, text) in [("input", input), ("original", original), ("candidate", model)] {
                console::remark(format_args!("  {label:>9}: {text}"));
            }
            return Ok(Outcome::Unmet);
        }
    }
    if arguments.save {
        let folder = ModelsFolder::of(&working_dir);
        let local = folder.localize(&subject, &working_dir);
        let path = folder.path_for(&local, "js");
        destination::write_file_and_folder(&path, &(ModelsFolder::header(&local) + &model.text))?;
        console::remark(format_args!("Saved as {}.", relative_path(&path, &working_dir)));
    }
    Ok(Outcome::Fine)
}

/// CodeQL knows modules only as packages import them. A file in no named package keeps its path.
fn package_of(subject: &Subject, working_dir: &Path) -> Option<String> {
    let of_file = |file: &str| pellucid_workspace::specifier_in_package(&working_dir.join(file).canonicalize().ok()?);
    subject.file().and_then(of_file).or_else(|| subject.module.clone())
}
