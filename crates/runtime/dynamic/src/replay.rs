//! Replays a trace under analyses. The other side is the runtime's node/replay.js.

use std::io;
use std::process::{ExitStatus, Stdio};

use pellucid_instrument::trace::{Plan, Reader};
use pellucid_instrument::{instrument_for_replay, serve};
use serde::Deserialize;

use crate::channel::Channel;
use crate::runtime::Runtime;
use crate::{Analyses, LaunchError, Observations, node};

/// A callback takes more frames in a replay, and its code is made of small calls that are worth inlining.
const V8_FLAGS: [&str; 3] =
    ["--stack-size=3900", "--max-inlined-bytecode-size-cumulative=5000", "--max-inlined-bytecode-size-absolute=20000"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Question {
    Piece,
    Mentioned,
    Script { sid: u32, hooks: String },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Verdict {
    Finished {
        /// The last exception that no instrumented code caught.
        uncaught: Option<String>,
    },
    Diverged {
        cause: String,
        /// Places in the trace's scripts: where it showed, and where the two last agreed.
        at: Option<u32>,
        agreed_at: Option<u32>,
        /// An exception that the trace does not explain.
        thrown: Option<String>,
    },
    /// Node has ended by itself, as it does when an analysis fails to load.
    #[serde(skip)]
    Failed(ExitStatus),
}

pub struct Replay {
    pub trace: Reader,
    pub verdict: Verdict,
    pub observations: Option<Observations>,
}

pub fn replay(mut trace: Reader, analyses: &Analyses) -> Result<Replay, LaunchError> {
    let mut command = node::command()?;
    let arguments = trace.header.arguments.clone();
    let channel = Channel::open(move |questions, answers| {
        let mut plan = Plan::new(&mut trace).map_err(io::Error::other)?;
        serve(questions, answers, |question| answer(&mut trace, &mut plan, question).map_err(io::Error::other))?;
        Ok(trace)
    });
    let channel = channel.map_err(LaunchError::Start)?;
    let runtime = Runtime::write(analyses, &[Some(channel.descriptor().ok_or(LaunchError::NoChannels)?)])?;
    command.args(V8_FLAGS).arg(runtime.folder.join("node/replay.js")).args(arguments).stdin(Stdio::null());
    let status = node::run(&mut command).map_err(LaunchError::Start)?;
    let trace =
        channel.close().unwrap_or_else(|| Err(io::ErrorKind::BrokenPipe.into())).map_err(LaunchError::Supply)?;
    let verdict = std::fs::read(runtime.folder.join("results/replay.json"))
        .ok()
        .and_then(|json| serde_json::from_slice(&json).ok());
    Ok(Replay {
        trace,
        verdict: verdict.unwrap_or(Verdict::Failed(status)),
        observations: runtime.observations(analyses)?,
    })
}

fn answer(
    trace: &mut Reader,
    plan: &mut Plan,
    question: &str,
) -> Result<Vec<u8>, Box<dyn std::error::Error + Send + Sync>> {
    Ok(match serde_json::from_str(question)? {
        Question::Piece => plan.next_piece(trace)?,
        Question::Mentioned => plan.next_mentioned()?,
        Question::Script { sid, hooks } => {
            let script = trace.script(sid)?;
            serde_json::to_vec(&(instrument_for_replay(&script, hooks.parse()?)?, script.form))?
        }
    })
}
