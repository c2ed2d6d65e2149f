//! Instruments texts for a running program. The other side is the runtime's node/instrumenter.js.
//!
//! A question is a line of JSON. An answer is its length in four bytes, lowest first, and then JSON.

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};

use pellucid_syntax::{ParseError, SourceFile, needs_translation};
use pellucid_workspace::{RequestKind, Resolution, Resolver};
use serde::{Deserialize, Serialize};

use crate::output::Output;
use crate::trace::{Form, Script};
use crate::{Hooks, Patterns, Recording, Refusal, Selection, Table, instrument_live, script, translated, with_source};

#[derive(Deserialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Question {
    /// `file` is empty for evaluated text.
    Instrument { sid: u32, hooks: String, patterns: Patterns, form: Form, file: PathBuf, text: String },
    /// Asks for a TypeScript or JSX file that Node cannot resolve.
    Resolve { importer: PathBuf, specifier: String, is_import: bool },
}

#[derive(Default, Serialize)]
struct Answer {
    /// There is no code if the text is to run as it is.
    code: Option<String>,
    /// The code of a file has its table in it.
    table: Option<Table>,
    form: Option<Form>,
    remark: Option<String>,
    /// A syntax error in a language that Node does not read.
    error: Option<String>,
    file: Option<PathBuf>,
}

/// Answers each line of `questions` until they end.
pub fn serve(
    questions: impl BufRead,
    mut answers: impl Write,
    mut answer: impl FnMut(&str) -> io::Result<Vec<u8>>,
) -> io::Result<()> {
    for line in questions.lines() {
        let bytes = answer(&line?)?;
        answers.write_all(&u32::try_from(bytes.len()).map_err(io::Error::other)?.to_le_bytes())?;
        answers.write_all(&bytes)?;
        answers.flush()?;
    }
    Ok(())
}

#[derive(Default)]
pub struct Service {
    recording: Option<Recording>,
    /// Compiled from the first question, since all have the same.
    selection: Option<Selection>,
    resolver: Resolver,
}

impl Service {
    pub fn new(recording: Option<Recording>) -> Service {
        Service { recording, ..Service::default() }
    }

    pub fn answer(&mut self, question: &str) -> io::Result<Vec<u8>> {
        // Text with a lone surrogate is no valid question.
        let answer = serde_json::from_str(question).ok().and_then(|question| self.consider(question));
        Ok(serde_json::to_vec(&answer.unwrap_or_default())?)
    }

    fn consider(&mut self, question: Question) -> Option<Answer> {
        match question {
            Question::Resolve { importer, specifier, is_import } => {
                let kind = if is_import { RequestKind::Import } else { RequestKind::Require };
                let Resolution::File { path, .. } = self.resolver.resolve(&importer, &specifier, kind) else {
                    return None;
                };
                Some(Answer { file: Some(path), ..Answer::default() })
            }
            Question::Instrument { sid, hooks, patterns, form, file, text } => {
                if self.selection.is_none() {
                    self.selection = Selection::new(patterns).ok();
                }
                let is_selected = file == Path::new("") || self.selection.as_ref()?.has(&file);
                // Columns count from after a byte order mark, as in the static analysis.
                let script = script(sid, form, &file, text.strip_prefix('\u{feff}').unwrap_or(&text));
                self.prepare(script, is_selected.then_some(hooks.parse().ok()?))
            }
        }
    }

    /// `hooks` is `None` for a file that is only to be translated, if it needs that.
    fn prepare(&self, script: Script, hooks: Option<Hooks>) -> Option<Answer> {
        let is_evaluated = matches!(script.form, Form::Evaluated | Form::Function);
        if needs_translation(&script.file) && script.translation.is_none() {
            return match translated(script.clone()) {
                Ok(script) => self.prepare(script, hooks),
                Err(cause) => Some(Answer { error: Some(describe(&script, &cause)), ..Answer::default() }),
            };
        }
        let plain = script.translation.as_ref().map(|_| {
            with_source(&script, |source, origin| {
                let mut out = Output::new(source, origin);
                out.copy_to(source.text().len() as u32);
                out.code() + &out.source_map()
            })
        });
        let mut answer = Answer { code: plain, form: Some(script.form), ..Answer::default() };
        match hooks.map(|hooks| instrument_live(&script, hooks, self.recording.as_ref())) {
            None => {}
            Some(Ok(made)) => (answer.code, answer.table) = (Some(made.code), is_evaluated.then_some(made.table)),
            // Unless it is JSX, a syntax error is for Node to report.
            Some(Err(Refusal::Parse(ParseError::Syntax(_)))) if is_evaluated || script.translation.is_some() => {}
            Some(Err(Refusal::Parse(ParseError::Syntax(_)))) => {
                return self.prepare(translated(script.clone()).ok().filter(|made| made.form == script.form)?, hooks);
            }
            Some(Err(cause)) => {
                let name = if is_evaluated { "evaluated text".into() } else { script.file.to_string_lossy() };
                answer.remark = Some(format!("remark: {name} is not instrumented: {cause}"));
            }
        }
        Some(answer)
    }
}

fn describe(script: &Script, cause: &ParseError) -> String {
    let offset = if let ParseError::Syntax(error) = cause { error.span.start } else { 0 };
    let at = SourceFile::new("", script.text.clone()).position(offset);
    format!("{}:{}:{}: {cause}", script.file.display(), at.line, at.column)
}
