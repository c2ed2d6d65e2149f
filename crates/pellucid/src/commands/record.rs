use std::path::PathBuf;
use std::time::Duration;

use pellucid_dynamic::Page;
use pellucid_instrument::Recording;
use pellucid_instrument::trace::{Ending, Header, Writer};

use super::Outcome;
use crate::console;
use crate::destination::{Output, check_output};
use crate::error::{Error, on_file};
use crate::execution::{Execution, existing_file};
use crate::input::working_dir;

/// Record a program or a page, to replay it elsewhere. This really runs it, with all your rights
#[derive(clap::Args)]
#[command(after_help = "The trace holds the source and the data that the program saw, secrets included. \
    The exit status is the program's.\n\nExample: pellucid record -o crash.trace server.js -- --port 8080")]
pub struct Arguments {
    /// The file to write
    #[arg(short, long, value_name = "TRACE")]
    output: PathBuf,
    /// A JavaScript analysis to run meanwhile. It must change nothing
    #[arg(long, value_name = "FILE")]
    analysis: Vec<PathBuf>,
    /// For a page: show no window [default where there is no display]
    #[arg(long)]
    headless: bool,
    /// For a page: record this long [default: until the window is closed, or a headless page falls quiet]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<Duration>,
    #[command(flatten)]
    execution: Execution,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("it is no number of seconds")
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let Arguments { output, execution, .. } = arguments;
    let entry = existing_file(&execution.entry)?;
    if output.canonicalize().is_ok_and(|output| output == entry) {
        return Err(Error::Usage(format!("{} is the program; name another file for the trace", output.display())));
    }
    let is_page = pellucid_syntax::is_page(&entry);
    if is_page && arguments.analysis.len() + execution.arguments.len() > 0 {
        return Err(Error::Usage("a page takes no arguments and no --analysis; give analyses to `replay`".to_owned()));
    }
    if !is_page && (arguments.headless || arguments.duration.is_some()) {
        return Err(Error::Usage("--headless and --duration are for pages".to_owned()));
    }
    let header = Header {
        working_dir: working_dir()?,
        entry: execution.entry.to_string_lossy().into_owned(),
        arguments: execution.arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect(),
    };
    check_output(output)?;
    let file = on_file(output, Output::open(output))?;
    let recording = Recording::new(Writer::new(Box::new(on_file(output, file.writer())?), header));
    let finish = |ending| on_file(output, recording.writer().finish(ending).and_then(|()| file.finish()));

    if is_page {
        execution.files.selection()?;
        let is_headless = arguments.headless || !has_display();
        let page =
            Page { file: entry, patterns: execution.files.patterns()?, is_headless, duration: arguments.duration };
        page.record(&recording, |text| console::remark(text))?;
        finish(Ending::PageClosed)?;
        return Ok(Outcome::Fine);
    }
    let mut launch = execution.launch()?;
    launch.analyses.files = arguments.analysis.iter().map(|file| existing_file(file)).collect::<Result<_, _>>()?;
    launch.recording = Some(recording.clone());
    let (status, _) = launch.run()?;
    finish(pellucid_dynamic::ending_of(status))?;
    pellucid_dynamic::exit_as(status)
}

fn has_display() -> bool {
    !cfg!(target_os = "linux")
        || ["DISPLAY", "WAYLAND_DISPLAY"]
            .iter()
            .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()))
}
