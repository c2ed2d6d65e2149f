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
mod output;
mod rewrite;
mod runtime;
mod selection;
mod service;
mod sites;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use ahead::AheadOfTime;
pub use hooks::{Hooks, UnknownHook};
use pellucid_syntax::{Goal, ParseError, SourceFile};
use pellucid_trace::{Form, Script, Writer};
pub use runtime::{RUNTIME_FILES, bundle, page_recorder};
pub use selection::{Patterns, Selection};
use serde::Serialize;
pub use service::{answer, serve};
use sites::Table;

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

#[derive(Clone, Copy)]
struct Text<'a> {
    /// Tells this script from the others of one run.
    sid: u32,
    form: Form,
    file: &'a Path,
    text: &'a str,
}

struct Request<'a> {
    source: &'a SourceFile,
    goal: Goal,
    /// It is the text of `eval` or `Function`. Such code does not announce its own table.
    is_evaluated: bool,
    /// It is the text that `Function` puts together.
    is_function: bool,
    hooks: Hooks,
    tape: Option<Tape>,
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

fn instrument(Text { sid, form, file, text }: Text, hooks: Hooks, tape: Option<Tape>) -> Result<Instrumented, Refusal> {
    let goal = match form {
        Form::Script | Form::Evaluated | Form::Function => Goal::Script,
        Form::CommonJs => Goal::CommonJs,
        Form::Module => Goal::Module,
    };
    let (source, is_function) = (&SourceFile::new(file, text.to_owned()), form == Form::Function);
    let request =
        Request { source, goal, is_evaluated: is_function || form == Form::Evaluated, is_function, hooks, tape, sid };
    pellucid_syntax::with_program(source, goal, |program, scoping| rewrite::rewrite(&request, program, scoping))?
}

/// For a program that really runs. A recording gets the text.
fn instrument_live(text: Text, hooks: Hooks, recording: Option<&Recording>) -> Result<Instrumented, Refusal> {
    let Some(recording) = recording else { return instrument(text, hooks, None) };
    let base = recording
        .writer()
        .reserve(text.text.len())
        .ok_or(Refusal::Unrecordable("come after a gigabyte of other code"))?;
    let made = instrument(text, hooks, Some(Tape { side: Side::Record, base }))?;
    let Text { sid, form, file, text } = text;
    recording.writer().add_script(Script { sid, base, form, file: file.to_owned(), text: text.to_owned() });
    Ok(made)
}

/// The body of a function that replays `script`, or of a generator if that is a module.
pub fn instrument_for_replay(script: &Script, hooks: Hooks) -> Result<Instrumented, Refusal> {
    let text = Text { sid: script.sid, form: script.form, file: &script.file, text: &script.text };
    instrument(text, hooks, Some(Tape { side: Side::Replay, base: script.base }))
}
