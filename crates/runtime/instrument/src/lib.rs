//! Rewrites JavaScript so that it reports what it does, and carries the runtime that takes the
//! reports. Internal to Pellucid: not a public API.
//!
//! Each operation stays where it is, and its operands pass through temporaries. With the hook
//! `getField`, `a.b` becomes
//!
//! ```js
//! (t0 = a, $.getField(sid, iid, t0, "b", t0.b, flags))
//! ```
//!
//! So the engine still raises its own errors, shows no extra stack frames, and keeps a cache for each
//! site. An operation that no hook needs is left as it is. No line moves, and a source map gives the
//! columns back.

mod ahead;
mod hooks;
mod origin;
mod output;
mod rewrite;
mod runtime;
mod selection;
mod service;
mod sites;
pub mod trace;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use ahead::AheadOfTime;
pub use hooks::{Hooks, UnknownHook};
use origin::Origin;
use pellucid_syntax::{Goal, ParseError, Position, SourceFile, needs_translation};
pub use runtime::{RUNTIME_FILES, bundle, page_recorder};
pub use selection::{Patterns, Selection};
use serde::Serialize;
pub use service::{Service, serve};
use sites::Table;
use trace::{Form, Script, Translation, Writer};

/// A trace that is being written, by several threads.
#[derive(Clone)]
pub struct Recording(Arc<Mutex<Writer>>);

impl Recording {
    pub fn new(writer: Writer) -> Recording {
        Recording(Arc::new(Mutex::new(writer)))
    }

    pub fn writer(&self) -> MutexGuard<'_, Writer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Request<'a> {
    source: &'a SourceFile,
    origin: Origin<'a>,
    goal: Goal,
    /// The script is the text of `eval` or `Function`. Such code does not announce its own table.
    is_evaluated: bool,
    /// The script is the text that `Function` puts together.
    is_function: bool,
    hooks: Hooks,
    tape: Option<Tape>,
    /// Tells this script from the others of one run.
    sid: u32,
}

#[derive(Clone, Copy)]
struct Tape {
    side: Side,
    /// What is added to an offset in this script to tell it from those in the others.
    base: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Record,
    Replay,
}

#[derive(Serialize)]
pub struct Instrumented {
    code: String,
    table: Table,
}

/// The parentheses that we add would overflow V8's parser at about three times this.
const MAX_DEPTH: u32 = 250;

/// Why a text is left as it is.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Parse(#[from] ParseError),
    #[error("its expressions are nested more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("it has {0}, which cannot be recorded")]
    Unrecordable(&'static str),
}

fn script(sid: u32, form: Form, file: &Path, text: &str) -> Script {
    Script { sid, base: 0, form, file: PathBuf::from(file), text: text.to_owned(), translation: None }
}

/// The syntax decides whether it is a module.
fn translated(script: Script) -> Result<Script, ParseError> {
    let made = pellucid_syntax::translate(&SourceFile::new(&script.file, script.text.clone()))?;
    let nodes = made.spans.iter().map(|(new, old)| [new.start, new.end, old.start, old.end]).collect();
    let is_module = made.goal == Goal::Module || script.form == Form::Module && !needs_translation(&script.file);
    let form = if is_module { Form::Module } else { Form::CommonJs };
    Ok(Script { form, translation: Some(Translation { text: made.text, nodes }), ..script })
}

/// Gives `work` the text that runs, and the way back from it.
fn with_source<T>(script: &Script, work: impl FnOnce(&SourceFile, Origin) -> T) -> T {
    let original = SourceFile::new(&script.file, script.text.clone());
    let translation =
        script.translation.as_ref().map(|translation| SourceFile::new(&script.file, translation.text.clone()));
    let nodes = script.translation.as_ref().map(|translation| &translation.nodes[..]);
    work(translation.as_ref().unwrap_or(&original), Origin { source: &original, nodes })
}

fn instrument(script: &Script, hooks: Hooks, side: Option<Side>) -> Result<Instrumented, Refusal> {
    let Script { sid, base, form, .. } = *script;
    let goal = match form {
        Form::Script | Form::Evaluated | Form::Function => Goal::Script,
        Form::CommonJs => Goal::CommonJs,
        Form::Module => Goal::Module,
    };
    let (is_function, tape) = (form == Form::Function, side.map(|side| Tape { side, base }));
    with_source(script, |source, origin| {
        let is_evaluated = is_function || form == Form::Evaluated;
        let request = Request { source, origin, goal, is_evaluated, is_function, hooks, tape, sid };
        pellucid_syntax::with_program(source, goal, |program, scoping| rewrite::rewrite(&request, program, scoping))?
    })
}

/// Instruments a script of a program that really runs. The recording, if there is one, gets the script.
fn instrument_live(script: &Script, hooks: Hooks, recording: Option<&Recording>) -> Result<Instrumented, Refusal> {
    let Some(recording) = recording else { return instrument(script, hooks, None) };
    let size = script.translation.as_ref().map_or(script.text.len(), |translation| translation.text.len());
    let base = recording.writer().reserve(size).ok_or(Refusal::Unrecordable("come after a gigabyte of other code"))?;
    let script = Script { base, ..script.clone() };
    let made = instrument(&script, hooks, Some(Side::Record))?;
    recording.writer().add_script(script);
    Ok(made)
}

/// The body of a function that replays `script`, or of a generator if that is a module.
pub fn instrument_for_replay(script: &Script, hooks: Hooks) -> Result<Instrumented, Refusal> {
    instrument(script, hooks, Some(Side::Replay))
}

/// Where the programmer has written what is at `offset` in the text that runs.
pub fn position_in(script: &Script, offset: u32) -> Position {
    with_source(script, |_, origin| {
        origin.source.position(origin.source.text().floor_char_boundary(origin.offset(offset) as usize) as u32)
    })
}
