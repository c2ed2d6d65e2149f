use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use pellucid_concolic::report::{self, TestsFile};
use pellucid_concolic::{Exploration, Options, Progress, explore};
use pellucid_dynamic::Explorer;
use pellucid_instrument::Selection;
use pellucid_smt::Solver;
use pellucid_syntax::relative_path;

use super::{Format, Outcome};
use crate::error::{Error, on_file};
use crate::execution::{Files, own_binary};
use crate::input::working_dir;
use crate::{console, destination, target};

/// Find inputs for each path of a function, and its crashes. It really runs the function, under Node
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid explore src/parse.js#parseSize --emit-tests test/parse-size.test.js")]
pub struct Arguments {
    /// FILE#EXPORT or PACKAGE#EXPORT
    target: String,
    #[command(flatten)]
    files: Files,
    /// Also write the inputs and their outcomes as a file for `node --test`
    #[arg(long, value_name = "FILE")]
    emit_tests: Option<PathBuf>,
    /// Stop searching after so long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = super::seconds)]
    timeout: Duration,
    /// Stop searching after so many runs
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    runs: usize,
    /// Count no error that the code throws itself as a crash
    #[arg(long)]
    allow_throws: bool,
    /// For the guesses that are tried while the solver works
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Draw the values at random. For benchmarks
    #[arg(long, hide = true)]
    random: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let (subject, working_dir) = (target::subject(&arguments.target), working_dir()?);
    let complaint = |cause: &dyn std::fmt::Display| Error::Usage(format!("{}: {cause}", arguments.target));
    // A bare name is a package that exports just the function.
    let (module, path) = subject.module.map_or((arguments.target.clone(), Vec::new()), |module| (module, subject.path));
    let file = target::file_of(&module, &working_dir).map_err(|cause| complaint(&cause))?;
    let patterns = arguments.files.patterns()?;
    if !Selection::new(patterns.clone()).map_err(|cause| complaint(&cause))?.has(&file) {
        return Err(complaint(&"its file is not instrumented; a package needs --dependencies"));
    }
    if let Some(path) = &arguments.emit_tests {
        destination::check_writable(path)?;
    }
    let no_solver = || Error::Usage(format!("`explore` needs an SMT solver: {}", pellucid_smt::HOW_TO_INSTALL));
    let solver = (!arguments.random).then(|| Solver::find().ok_or_else(no_solver)).transpose()?;

    let (node, progress) = (Explorer { binary: own_binary()?, file, path, patterns }, Progress::default());
    let options = Options {
        timeout: arguments.timeout,
        runs: arguments.runs,
        seed: arguments.seed,
        allows_throws: arguments.allow_throws,
    };
    let status = || {
        format!(
            "Exploring: {} runs, {} branches covered",
            progress.runs.load(Ordering::Relaxed),
            progress.covered.load(Ordering::Relaxed)
        )
    };
    let found = console::with_status(status, || explore(&node, solver, &options, &progress))
        .map_err(|cause| complaint(&cause))?;

    let name = if node.path.is_empty() { "exports".to_owned() } else { node.path.join(".") };
    console::print(|out| match arguments.format {
        Format::Text => report::write_text(out, &found, &name, &working_dir),
        Format::Json => report::write_json(out, &found, &working_dir),
    })?;
    if let Some(path) = &arguments.emit_tests {
        emit_tests(&working_dir.join(path), &found, &node)?;
    }
    Ok(if found.cases.iter().any(|case| case.is_crash) { Outcome::Unmet } else { Outcome::Fine })
}

fn emit_tests(path: &Path, found: &Exploration, node: &Explorer) -> Result<(), Error> {
    let folder = on_file(path, path.parent().unwrap_or(path).canonicalize())?;
    if path.canonicalize().is_ok_and(|real| real == node.file) {
        return Err(Error::Usage("--emit-tests names the file of the function itself".to_owned()));
    }
    let relative = relative_path(&node.file, &folder);
    let specifier = if relative.starts_with("../") { relative } else { format!("./{relative}") };
    let is_module = pellucid_workspace::would_be_module(&folder.join(path.file_name().unwrap_or_default()));
    destination::write_file(path, |out| {
        report::write_tests(out, found, &TestsFile { is_module, specifier: &specifier, path: &node.path })
    })
}
