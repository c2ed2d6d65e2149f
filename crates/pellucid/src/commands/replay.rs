use std::path::PathBuf;

use pellucid_dynamic::{Observations, Replay, Verdict};
use pellucid_instrument::trace::{Ending, Reader, TraceError};
use pellucid_project::Project;
use pellucid_syntax::{SourceFile, printable, relative_path};

use super::Outcome;
use crate::analyses::Choice;
use crate::console;
use crate::error::Error;

/// Replay a trace under dynamic analyses. It runs the code in the trace, and nothing that this code called
#[derive(clap::Args)]
#[command(after_help = "Exit status 1 means findings, or that the replay has diverged.\n\n\
    Example: pellucid replay --analysis null-origin crash.trace")]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    /// A file that `record` has written
    trace: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let on_trace = |cause| Error::Trace(arguments.trace.clone(), cause);
    let analyses = arguments.choice.analyses()?;
    let Replay { mut trace, verdict, observations } =
        pellucid_dynamic::replay(Reader::open(&arguments.trace).map_err(on_trace)?, &analyses)?;
    match verdict {
        Verdict::Failed(status) => Err(Error::Usage(format!("the replay has failed ({status})"))),
        Verdict::Diverged { cause, at, agreed_at, thrown } => {
            let at = at.and_then(|place| address(&mut trace, place)).map(|address| format!(" at {address}"));
            console::remark(format_args!(
                "error: the replay diverges from the trace{}: {cause}",
                at.unwrap_or_default()
            ));
            if let Some(thrown) = thrown {
                console::remark(format_args!("note: it has thrown {}", printable(&thrown)));
            }
            if let Some(address) = agreed_at.and_then(|place| address(&mut trace, place)) {
                console::remark(format_args!("note: the two last agreed at {address}"));
            }
            Ok(Outcome::Unmet)
        }
        Verdict::Finished { uncaught } => {
            let outcome = match observations {
                Some(seen) if !analyses.built_ins.is_empty() => {
                    arguments.choice.report(&analyses, &seen, &project(&mut trace, &seen).map_err(on_trace)?)?
                }
                _ => Outcome::Fine,
            };
            let ending = match (trace.ending, uncaught) {
                (Ending::Exited(0) | Ending::PageClosed, _) => String::new(),
                (Ending::Exited(_), Some(thrown)) => format!(", which crashed with {}", printable(&thrown)),
                (Ending::Exited(status), None) => format!(", which ended with status {status}"),
                (Ending::Signalled(signal), _) => format!(", up to where signal {signal} ended it"),
            };
            console::remark(format_args!("Replayed {}{ending}.", printable(&trace.header.entry)));
            Ok(outcome)
        }
    }
}

/// The recorded files that the results name, with paths as they were shown where they were recorded.
fn project(trace: &mut Reader, observations: &Observations) -> Result<Project, TraceError> {
    let (mut wanted, mut sources) = (observations.files(), Vec::new());
    for sid in trace.sids() {
        let script = trace.script(sid)?;
        if let Ok(index) = wanted.binary_search(&script.file) {
            sources.push(SourceFile::new(wanted.remove(index), script.text));
        }
    }
    Ok(Project::of_sources(sources, trace.header.working_dir.clone()))
}

fn address(trace: &mut Reader, place: u32) -> Option<String> {
    let (offset, script) = trace.locate(place)?;
    let name = if script.file == PathBuf::new() {
        "<evaluated text>".to_owned()
    } else {
        relative_path(&script.file, &trace.header.working_dir)
    };
    let at = pellucid_instrument::position_in(&script, offset);
    Some(format!("{name}:{}:{}", at.line, at.column))
}
